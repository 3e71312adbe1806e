// Tabu search among the colorings that one automorphism maps onto themselves.
//
// The automorphism moves each vertex along its orbit, and each color along a cycle of colors. So
// the color of an orbit's first vertex decides the others', and a move recolors a whole orbit.
#pragma once

#include <cstring>

#include "worker.h"

namespace plscol {

class OrbitTabu {
 public:
  // The counts of a cycle's colors are the lanes of one vector, so the order is at most this.
  static constexpr int32_t kMaxOrder = 8;
  // Counts of neighbors must stay well below `kBarred`.
  static constexpr int32_t kMaxVertices = 2048;

  // `cycles` has the lengths of the cycles of colors. They, and the orbits' sizes, divide `order`.
  OrbitTabu(const Graph& graph, std::vector<Ints> orbits, int32_t order, const Ints& cycles,
            uint64_t seed)
      : orbits_(std::move(orbits)), size_(orbits_.size()), order_(order), random_(seed),
        colors_(size_), in_conflict_(size_), ties_(size_) {
    for (const int32_t length : cycles) {
      cycle_of_.insert(cycle_of_.end(), length, {static_cast<int32_t>(cycle_of_.size()), length});
    }
    width_ = (cycle_of_.size() + kRowAlignment - 1) / kRowAlignment * kRowAlignment;
    FindAdjacentPlaces(graph);
    FindChanges();
    BarUnsuitedColors(graph);
    for (size_t i = 0; i < size_; ++i) {
      const int32_t color = static_cast<int32_t>(std::min_element(Row(i), Row(i + 1)) - Row(i));
      is_possible_ = Row(i)[color] < kBarred;
      if (!is_possible_) return;
      conflicts_ += Row(i)[color] * Weight(i);
      Enter(i, color);
    }
  }

  // Whether each orbit has a color that suits it. If not, nothing else here may be used.
  bool is_possible() const { return is_possible_; }
  int32_t conflicts() const { return conflicts_; }
  int64_t StepsPerMove() const { return 200 + 3 * size_; }

  void WriteColors(int32_t* colors) const {
    for (size_t i = 0; i < size_; ++i) {
      for (int32_t t = 0; t < Weight(i); ++t) colors[orbits_[i][t]] = Shifted(colors_[i], t);
    }
  }

  // Makes the best move that is not tabu, if there is one.
  PLSCOL_VECTORIZED void Move() {
    Ints& ending = bans_[++moves_ % kMaxTenure];
    for (const int32_t entry : ending) table_[entry] -= kBarred;
    ending.clear();
    int32_t count = 0, ties = 0, least = INT32_MAX;
    for (size_t i = 0; i < size_; ++i) in_conflict_[count] = i, count += Own(i) > 0;
    for (const int32_t i : IntList{&in_conflict_[0], &in_conflict_[0] + count}) {
      const int16_t lowest = Lowest(i);
      const int32_t change = (lowest - Own(i)) * Weight(i);
      if (lowest >= kBarred || change > least) continue;
      if (change < least) least = change, ties = 0;
      ties_[ties++] = i;
    }
    if (!ties) return;
    const int32_t i = ties_[random_.Below(ties)], color = PickLowest(i);
    const int32_t tenure = 1 + random_.Below(kTenureSpread) + kTenureScale * count;
    bans_[(moves_ + std::min(tenure, kMaxTenure)) % kMaxTenure].push_back(i * width_ + colors_[i]);
    Count(i, colors_[i], -1);
    Enter(i, color);
    conflicts_ += least;
  }

 private:
  using Lanes = int16_t __attribute__((vector_size(2 * kMaxOrder)));
  struct Cycle {
    int32_t first, length;
  };

  // This is added to the entry of an orbit's own color, of a tabu one, and of one that is unsuited.
  static constexpr int16_t kBarred = 4 * kMaxVertices;
  static constexpr size_t kRowAlignment = 32;  // Rows are whole vectors of up to 512 bits.
  // The scale is TabuCol's. On Latin squares, spreads from 25 to 60 do better than its 10.
  static constexpr double kTenureScale = 0.6;
  static constexpr int32_t kTenureSpread = 30, kMaxTenure = 256;

  int32_t Weight(size_t i) const { return static_cast<int32_t>(orbits_[i].size()); }
  int16_t* Row(size_t i) { return &table_[i * width_]; }
  int32_t Own(size_t i) { return Row(i)[colors_[i]] - kBarred; }

  int32_t Shifted(int32_t color, int32_t places) const {
    const auto [first, length] = cycle_of_[color];
    return first + (color - first + places) % length;
  }

  int16_t Lowest(size_t i) {
    int16_t lowest = INT16_MAX;
    for (const int16_t *entry = Row(i), *end = Row(i + 1); entry < end; ++entry)
      lowest = std::min(lowest, *entry);
    return lowest;
  }

  int32_t PickLowest(size_t i) {
    const int16_t lowest = Lowest(i), *entry = Row(i);
    int32_t rank = random_.Below(std::count(Row(i), Row(i + 1), lowest));
    while (*entry != lowest || rank--) ++entry;
    return static_cast<int32_t>(entry - Row(i));
  }

  void FindAdjacentPlaces(const Graph& graph) {
    adjacent_places_.assign(size_ * size_, 0);
    for (size_t j = 0; j < size_; ++j) {
      for (int32_t t = 0; t < Weight(j); ++t) {
        for (size_t i = 0; i < size_; ++i) {
          const bool is_adjacent = i != j && graph.Adjacent(orbits_[j][t], orbits_[i][0]);
          adjacent_places_[j * size_ + i] |= is_adjacent << t;
        }
      }
    }
  }

  void FindChanges() {
    changes_.assign(cycle_of_.size() << order_, Lanes{});
    for (size_t color = 0; color < cycle_of_.size(); ++color) {
      Lanes* const changes = &changes_[color << order_];
      for (uint32_t places = 1; places < 1u << order_; ++places) {
        changes[places] = changes[places & (places - 1)];
        changes[places][Shifted(color, LowestBit(places)) - cycle_of_[color].first] += 1;
      }
    }
  }

  // An orbit must go around a color's cycle a whole number of times, and meet no neighbor that way.
  void BarUnsuitedColors(const Graph& graph) {
    table_.assign(size_ * width_ + kMaxOrder, kBarred);
    for (size_t i = 0; i < size_; ++i) {
      for (size_t color = 0; color < cycle_of_.size(); ++color) {
        const int32_t length = cycle_of_[color].length;
        bool suits = Weight(i) % length == 0;
        for (int32_t t = length; t < Weight(i); t += length)
          suits &= !graph.Adjacent(orbits_[i][0], orbits_[i][t]);
        if (suits) Row(i)[color] = 0;
      }
    }
  }

  // Adds an orbit with this color to the counts of all others, or with a `sign` of -1 takes it out.
  void Count(size_t j, int32_t color, int16_t sign) {
    const Lanes* const changes = &changes_[color << order_];
    const uint8_t* const places = &adjacent_places_[j * size_];
    int16_t* entries = &table_[cycle_of_[color].first];
    for (size_t i = 0, size = size_, width = width_; i < size; ++i, entries += width) {
      Lanes counts;
      std::memcpy(&counts, entries, sizeof counts);
      counts += sign * changes[places[i]];
      std::memcpy(entries, &counts, sizeof counts);
    }
  }

  void Enter(size_t i, int32_t color) {
    Count(i, colors_[i] = color, 1);
    Row(i)[color] += kBarred;
  }

  const std::vector<Ints> orbits_;
  const size_t size_;  // The number of orbits.
  const int32_t order_;
  Random random_;
  std::vector<Cycle> cycle_of_;  // For each color.
  // For orbits j and i, a bit for each place in j whose vertex is adjacent to i's first.
  std::vector<uint8_t> adjacent_places_;
  // For a color and such bits, how many of those vertices get each color of its cycle.
  std::vector<Lanes> changes_;
  // For each orbit and color, how many neighbors of the orbit's first vertex have that color.
  std::vector<int16_t> table_;
  size_t width_;
  Ints colors_, in_conflict_, ties_;
  Ints bans_[kMaxTenure];  // The entries whose bans end, in a ring by the number of the move.
  int64_t moves_ = 0;
  int32_t conflicts_ = 0;  // Edges of the whole graph.
  bool is_possible_ = true;
};

}  // namespace plscol
