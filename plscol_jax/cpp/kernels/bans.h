// The tabu list of the dense kernel: unordered, and quick to tell which bans end with a move.
#pragma once

#include "lanes.h"
#include "search.h"

namespace plscol {
namespace {

struct Move {
  int32_t vertex, color;
};

template <class Entry>
class Bans {
 public:
  struct Ban {
    Move move;
    const Entry* entry;  // The move's, in the conflict table.
    int32_t until;       // The last move at which it is tabu.
  };

  explicit Bans(Scratch& scratch) : scratch_(scratch) {}

  int size() const { return size_; }
  const Ban& operator[](int i) const { return bans_[i]; }

  void add(Ban ban) {
    if (__builtin_expect(size_ == room_, 0)) grow();
    put(size_++, ban);
  }

  // The last ban takes its place.
  void drop(int i) { put(i, bans_[--size_]); }

  void swap(int i, int j) {
    const Ban first = bans_[i];
    put(i, bans_[j]);
    put(j, first);
  }

  // Drops the bans that end with the move `now`, and visits their moves.
  template <class Visit>
  void release(int32_t now, Visit visit) {
    for (int first = (size_ - 1) & -kAtOnce; first >= 0; first -= kAtOnce) {
      for (uint64_t due = may_end(first, now); due;) {
        const int bit = 63 - __builtin_clzll(due);
        due ^= uint64_t(1) << bit;
        if (bans_[first + bit].until != now) continue;
        visit(bans_[first + bit].move);
        drop(first + bit);
      }
    }
  }

 private:
  // The bits of a word. Where a ban lies is unpredictable, so no branch looks at fewer.
  static constexpr int kAtOnce = 64;

  uint64_t may_end(int first, int32_t now) const {
    using L = Lanes<uint8_t>;
    const auto* times = reinterpret_cast<const L::Vec*>(low_bytes_ + first);
    uint64_t bits = 0;
    for (int j = 0; j < kAtOnce / L::kWidth; ++j) {
      bits |= L::to_bits(L::equal(times[j], L::all(uint8_t(now)))) << j * L::kWidth;
    }
    const int unused = first + kAtOnce - size_;
    return bits & ~uint64_t(0) >> (unused > 0 ? unused : 0);
  }

  void put(int i, Ban ban) { bans_[i] = ban, low_bytes_[i] = uint8_t(ban.until); }

  void grow() {
    const Ban* old = bans_;
    room_ = 2 * room_ + 4 * kAtOnce;
    bans_ = zeros<Ban>(scratch_, room_);
    low_bytes_ = zeros<uint8_t>(scratch_, room_);
    for (int i = 0; i < size_; ++i) put(i, old[i]);
  }

  Scratch& scratch_;
  Ban* bans_ = nullptr;
  uint8_t* low_bytes_ = nullptr;  // Of each `until`.
  int size_ = 0, room_ = 0;
};

}  // namespace
}  // namespace plscol
