// The tabu step on dense storage. This file is compiled once for each instruction set.
//
// The conflict table is color-major, and an entry's two top bits say "the vertex's own color"
// and "blocked" (tabu or not allowed), so that a plain minimum skips both. Beside the table, each
// vertex has a summary of its column: a bound `low` that no entry is below, how many colors tie
// there, and the sum of those colors, which names the color when there is just one. A move changes
// two rows, and one vector pass updates the rows and all summaries. Choosing a move reads the
// summaries alone.
//
// When a vertex's last tied color rises, its summary is stale: it has no ties. It is recomputed
// from the table only once no other vertex has a move as good as its bound.
#include "bans.h"

namespace plscol {
namespace {

template <class T>
class DenseTabu {
  using L = Lanes<T>;
  using Vec = typename L::Vec;
  static constexpr int kWidth = L::kWidth;  // The vertices of a block. Four blocks are a group.
  static constexpr T kOwn = T(1) << (8 * sizeof(T) - 1), kBlocked = kOwn / 2;
  static constexpr T kFull = kBlocked - 1;  // A count that reaches this has outgrown T.
  static constexpr T kNoColor = kOwn - 1;   // The `low` of a column with no free entry.
  // A vertex's key is its best change in f, plus kOwn. It is kNoMove or more if the vertex is not
  // in conflict, or has no free entry.
  static constexpr T kNoMove = kOwn + kBlocked;
  // The fields of a summary. kOwnEntry is the table's entry for the vertex's own color. A block has
  // one vector for each, side by side, so that the pass of a move needs one pointer for all five.
  enum Field { kLow, kTies, kSum, kOwnEntry, kKey, kFields };

 public:
  DenseTabu(Search& search, Scratch& scratch)
      : search_(search),
        n_(search.rules.n),
        k_(search.rules.k),
        blocks_((n_ + kWidth - 1) / kWidth),
        groups_((blocks_ + 3) / 4),
        // An odd number of cache lines per row spreads a column over all cache sets.
        stride_(((n_ * sizeof(T) + 63) / 64 | 1) * 64 / sizeof(T)),
        table_(zeros<T>(scratch, stride_ * k_)),
        summaries_(zeros<T>(scratch, 4 * groups_ * kFields * kWidth)),
        class_sizes_(zeros<int32_t>(scratch, k_)),
        ties_through_(zeros<Four>(scratch, groups_ + 1) + 1),
        keeper_(search, scratch),
        bans_(scratch) {}

  // Returns false, with the search in a valid state, if the counts outgrow T.
  bool run() {
    if (!build()) return false;
    const Rules rules = search_.rules;
    Status status = *search_.status;
    if (open_call(status, count_conflicts())) keeper_.keep();
    const int32_t moves = search_.moves;
    bool fits = true;
    int32_t now = 0;
    while (now < moves && !status.ended && fits && !stopped(search_)) {
      const uint32_t draw = move_draw(rules, status);
      const int aspiring = unblock_aspiring(status.conflicts - level_to_beat(rules, status));
      const uint32_t ties = count_best_moves();
      const int32_t change = least_key_ - kOwn;
      const bool passes = !ties || (rules.descent && change >= 0);
      const Move move = passes ? Move{-1, -1} : best_move(tie_rank(draw, ties));
      if (aspiring) block_again(aspiring, move);
      bans_.release(++now, [&](Move freed) { offer(freed); });
      if (passes) {
        rekey();
      } else {
        const Move back{move.vertex, search_.colors[move.vertex]};
        apply(move, back.color);
        status.conflicts += change;
        const int32_t duration = tenure(rules, draw, status.conflicts, conflicting_);
        if (duration) bans_.add({back, &entry(back), now + duration});
        else offer(back), rekey();
        fits = class_fits(move.color);
      }
      if (count_move(rules, status, passes)) keeper_.keep();
    }
    for (int i = 0; search_.marks && i < bans_.size(); ++i) {
      mark(bans_[i].move) = bans_[i].until - now;
    }
    *search_.status = status;
    search_.moves -= now;
    return fits;
  }

 private:
  static Vec* vectors(T* values) { return reinterpret_cast<Vec*>(values); }
  Vec* row(int color) const { return vectors(table_ + color * stride_); }
  T& entry(Move move) const { return table_[move.color * stride_ + move.vertex]; }
  Vec* summaries(int block) const { return vectors(summaries_) + block * kFields; }
  T& summary(unsigned vertex, Field field) const {
    return summaries_[vertex + (vertex / kWidth * (kFields - 1) + field) * kWidth];
  }
  int32_t& mark(Move move) const {
    return search_.marks[move.color * search_.padded_n + move.vertex];
  }
  const uint8_t* neighbors(int vertex) const {
    return reinterpret_cast<const uint8_t*>(search_.bits) + vertex * (search_.padded_n / 8);
  }

  bool class_fits(int color) const {
    if (class_sizes_[color] < kFull) return true;
    Vec most{};
    for (int j = 0; j < blocks_; ++j) most = L::max(most, row(color)[j] & kFull);
    return !L::to_bits(L::equal(most, L::all(kFull)));
  }

  bool build() {
    for (int v = 0; v < n_; ++v) {
      const int color = search_.colors[v];
      Vec* counts = row(color);
      const uint8_t* bits = neighbors(v);
      for (int j = 0; j < blocks_; ++j) counts[j] = L::increment(L::from_bits(bits, j), counts[j]);
      ++class_sizes_[color];
      if (!class_fits(color) || stopped(search_)) return false;
    }
    for (int j = 0; j < blocks_; ++j) summaries(j)[kOwnEntry] = L::all(kOwn);
    for (int v = 0; v < n_; ++v) {
      summary(v, kOwnEntry) = entry({v, search_.colors[v]}) |= kOwn;
      conflicting_ += summary(v, kOwnEntry) != kOwn;
    }
    for (int c = 0; c < k_; ++c) load_blocks(c);
    for (int j = 0; j < blocks_; ++j) recompute(j);
    rekey();
    return true;
  }

  // Takes over one color's tabu marks, which are sparse, and its forbidden vertices.
  void load_blocks(int color) {
    for (int first = 0; search_.marks && first < n_; first += 32) {
      const int32_t* marks = &mark({first, color});
      int32_t any = 0;
      for (int i = 0; i < 32; ++i) any |= marks[i];
      for (Move move{first, color}; any && move.vertex < first + 32; ++move.vertex) {
        if (move.vertex >= n_ || !mark(move)) continue;
        bans_.add({move, &entry(move), mark(move)});
        entry(move) |= kBlocked;
        mark(move) = 0;
      }
    }
    if (!search_.allowed) return;
    for (int v = 0; v < n_; ++v) {
      if (!search_.allowed[color * search_.padded_n + v]) entry({v, color}) |= kBlocked;
    }
  }

  int32_t count_conflicts() const {
    int32_t ends = 0;
    for (int v = 0; v < n_; ++v) ends += summary(v, kOwnEntry) & kFull;
    return ends / 2;
  }

  // Summaries.

  static Vec key_of(Vec low, Vec own) { return L::fill(L::equal(own, L::all(kOwn)), low - own); }

  void recompute(int block) {
    const size_t step = stride_ / kWidth;
    const Vec* column = row(0) + block;
    Vec low = column[(k_ - 1) * step], other = low;
    for (int c = 0; c + 1 < k_; c += 2) {
      low = L::min(low, column[c * step]);
      other = L::min(other, column[(c + 1) * step]);
    }
    low = L::min(low, other);
    low = L::select(L::equal(low & kFull, low), low, L::all(kNoColor));
    Vec ties{}, sum{};
#pragma GCC unroll 4
    for (int c = k_ - 1; c >= 0; --c) {
      sum += ties;  // So a tied color counts once for each color below it.
      ties = L::increment(L::equal(column[c * step], low), ties);
    }
    Vec* const fields = summaries(block);
    fields[kLow] = low, fields[kTies] = ties, fields[kSum] = sum;
    fields[kKey] = key_of(low, fields[kOwnEntry]);
  }

  void rekey() {
    Vec least = L::all(kNoMove), most{};
    for (int j = 0; j < blocks_; ++j) {
      Vec* const fields = summaries(j);
      least = L::min(least, fields[kKey] = key_of(fields[kLow], fields[kOwnEntry]));
      most = L::max(most, fields[kOwnEntry]);
    }
    note_extremes(least, most);
  }

  void note_extremes(Vec least_keys, Vec most_own) {
    least_key_ = L::least(least_keys);
    most_own_ = T(~L::least(~most_own)) & kFull;
  }

  // Unblocks one entry, without a branch to mispredict. The keys are left to the next pass.
  void offer(Move move) {
    T &ties = summary(move.vertex, kTies), &sum = summary(move.vertex, kSum);
    const T count = entry(move) &= kFull, low = summary(move.vertex, kLow);
    const T others_stay = -T(count >= low), joins = -T(count <= low);
    ties = (ties & others_stay) + (joins & 1);
    sum = (sum & others_stay) + (joins & move.color);
    summary(move.vertex, kLow) = count < low ? count : low;
  }

  // Blocks one entry, or makes it the vertex's own.
  void withdraw(Move move, T flag) {
    const int v = move.vertex;
    if (entry(move) == summary(v, kLow)) --summary(v, kTies), summary(v, kSum) -= move.color;
    entry(move) |= flag;
  }

  // Aspiration: for one choice, unblocks the tabu moves that gain more than `gap`, and puts them
  // first in the list. Returns their number.
  int unblock_aspiring(int32_t gap) {
    if (most_own_ <= gap) return 0;
    int count = 0;
    for (int i = 0; i < bans_.size(); ++i) {
      const T own = summary(bans_[i].move.vertex, kOwnEntry);
      const int gain = (own - kOwn) - (*bans_[i].entry - kBlocked);
      if (__builtin_expect(gain <= gap, 1)) continue;
      offer(bans_[i].move);
      bans_.swap(i, count++);
    }
    if (count) rekey();
    return count;
  }

  void block_again(int count, Move chosen) {
    for (int i = count - 1; i >= 0; --i) {
      const Move move = bans_[i].move;
      if (move.vertex == chosen.vertex && move.color == chosen.color) bans_.drop(i);
      else withdraw(move, kBlocked);
    }
  }

  // The move.

  // How many moves tie for the best, or 0 if there is no move. Afterwards `least_key_` is theirs.
  uint32_t count_best_moves() {
    while (least_key_ < kNoMove) {
      const Vec key = L::all(least_key_);
      const auto best = [&](int j) {
        return L::keep(L::equal(summaries(j)[kKey], key), summaries(j)[kTies]);
      };
      Four total{};
      for (int i = 0, j = 0; i < groups_; ++i, j += 4) {
        total += L::running_sums(best(j), best(j + 1), best(j + 2), best(j + 3));
        ties_through_[i] = total;
        total = Four{} + total[3];
      }
      if (total[0]) return total[0];
      Vec least = L::all(kNoMove);  // Only stale summaries have that key.
      for (int j = 0; j < blocks_; ++j) {
        if (L::to_bits(L::equal(summaries(j)[kKey], key))) recompute(j);
        least = L::min(least, summaries(j)[kKey]);
      }
      least_key_ = L::least(least);
    }
    return 0;
  }

  // The one of those moves that has this rank, in the order of vertices and then of colors.
  Move best_move(int32_t rank) const {
    Four passed{};
    for (int i = 0; i < groups_; ++i) passed -= ties_through_[i] <= rank;
    const int block = (passed[0] + passed[1]) + (passed[2] + passed[3]);
    rank -= reinterpret_cast<const int32_t*>(ties_through_)[block - 1];
    uint64_t tied = L::to_bits(L::equal(summaries(block)[kKey], L::all(least_key_)));
    tied &= ~L::to_bits(L::equal(summaries(block)[kTies], Vec{}));  // Stale ones have no move.
    for (;; tied &= tied - 1) {
      const int vertex = block * kWidth + __builtin_ctzll(tied), ties = summary(vertex, kTies);
      if (rank >= ties) {
        rank -= ties;
        continue;
      }
      if (ties == 1) return {vertex, summary(vertex, kSum)};
      for (int color = 0;; ++color) {
        rank -= entry({vertex, color}) == summary(vertex, kLow);
        if (rank < 0) return {vertex, color};
      }
    }
  }

  void apply(Move move, int32_t from) {
    withdraw(move, kOwn);
    entry({move.vertex, from}) ^= kOwn | kBlocked;
    search_.colors[move.vertex] = move.color;
    keeper_.note(move.vertex);
    --class_sizes_[from], ++class_sizes_[move.color];

    const uint8_t* bits = neighbors(move.vertex);
    Vec *const losing = row(from), *const gaining = row(move.color);
    const Vec plus_from = L::all(T(from)), minus_to = L::all(T(-move.color));
    Vec least = L::all(kNoMove), most{}, settled{};
    for (int j = 0; j < blocks_; ++j) {
      const auto adjacent = L::from_bits(bits, j);
      const Vec gains = gaining[j], loses = losing[j];
      const Vec more = L::increment(adjacent, gains), fewer = L::decrement(adjacent, loses);

      // For a neighbor, the vertex's new color may leave the ties. Its old color may join them, or
      // fall below them and be alone.
      Vec* const fields = summaries(j);
      Vec low = fields[kLow], ties = fields[kTies], sum = fields[kSum];
      const auto leaves = L::equal(adjacent, gains, low), joins = L::equal(adjacent, fewer, low);
      const auto alone = L::equal(adjacent, loses, low);
      low = L::decrement(alone, low);
      ties = L::select(alone, L::all(1), L::increment(joins, L::decrement(leaves, ties)));
      sum = L::select(alone, plus_from, L::add(joins, L::add(leaves, sum, minus_to), plus_from));

      const Vec touched = L::max(more, fewer);
      const Vec own = L::select_by_top_bit(touched, touched, fields[kOwnEntry]);
      const Vec key = key_of(low, own);
      gaining[j] = more, losing[j] = fewer;
      fields[kLow] = low, fields[kTies] = ties, fields[kSum] = sum;
      fields[kOwnEntry] = own, fields[kKey] = key;
      least = L::min(least, key);
      most = L::max(most, own);
      settled = L::increment(L::equal(own, L::all(kOwn)), settled);
    }
    note_extremes(least, most);
    // A lane of `settled` may have wrapped around, but a move changes the total by at most kBlocked.
    conflicting_ += std::make_signed_t<T>(blocks_ * kWidth - L::sum(settled) - conflicting_);
  }

  Search& search_;
  const int n_, k_, blocks_, groups_;
  const size_t stride_;
  T* const table_;
  T* const summaries_;
  int32_t* const class_sizes_;
  Four* const ties_through_;  // The best moves in each block and those before it. A 0 precedes them.
  BestKeeper keeper_;
  Bans<T> bans_;
  T least_key_ = kNoMove;
  int32_t most_own_ = 0, conflicting_ = 0;  // The most conflicts of a vertex; the vertices with any.
};

// A store of bytes may change any memory that others can reach, so the compiler would load every
// member again after it. It need not, since all is inlined here and works on a private copy.
template <class T>
__attribute__((flatten, noinline)) bool run(Search& search) {
  Scratch scratch;
  Search copy = search;
  const bool fits = DenseTabu<T>(copy, scratch).run();
  search.moves = copy.moves;
  return fits;
}

}  // namespace

// With fewer than 2^14 - 1 vertices, 16-bit entries always suffice. With more, a call may end early.
void PLSCOL_NAME(tabu, PLSCOL_PATH)(Search& search) {
  if (search.rules.k > 256 || !run<uint8_t>(search)) run<uint16_t>(search);
}

}  // namespace plscol
