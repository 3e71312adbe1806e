// Looks for a k-coloring that an automorphism maps onto itself, by many trials of tabu search.
//
// A trial has a half to an eighth as many vertices to place as a plain search. Few automorphisms
// suit any coloring, so the trials go through many kinds, and only those that do well are long.
#include <array>
#include <optional>

#include "automorphisms.h"
#include "local_search.h"
#include "orbit_tabu.h"

namespace plscol {
namespace {

// So many random automorphisms nearly always generate the whole group. Products give the others.
constexpr size_t kGenerators = 4;
// Products are drawn until so many in a row have shown no new kind. The best kinds can be rare.
constexpr int32_t kMaxIdleDraws = 100;
// Short orbits make a search no smaller, and need colors of their own. So they may add only this
// share to the number of orbits. The mirrors of a square grid pass from a side of ten on.
constexpr double kMaxShortShare = 0.1;
// Every other trial takes the next kind in turn, and the others the best so far of this many.
constexpr int32_t kContenders = 12;
// A trial ends after so many moves for each orbit without a new best. It gets several times as many
// if it is within a margin of the fewest conflicts of all trials.
constexpr int64_t kPatiencePerOrbit = 100, kPatienceFactor = 20, kMargin = 2;

// An automorphism's order, and the orbits along which it moves the vertices.
struct Symmetry {
  int32_t order;
  std::vector<Ints> orbits;
  int32_t fewest = INT32_MAX;  // The conflicts of its best trial.
};

class Orbits : public LocalSearch {
 public:
  Orbits(const Graph& graph, const Input& input) : LocalSearch(graph, input) {}

  void Run(const Input& input, Report& report, int32_t* found) override {
    while (GoesOn(input, report)) {
      if (generators_.size() < kGenerators) AddGenerator(report);
      else if (idle_draws_ < kMaxIdleDraws) Draw(report);
      else if (symmetries_.empty()) report.unable = true;
      else if (!trial_) BeginTrial(report);
      else Search(input, report, found);
    }
    report.conflicts = fewest_;
  }

 private:
  void AddGenerator(Report& report) {
    report.steps += 20 * graph_.m;
    report.unable = generators_.empty() && !MayBeSymmetric();
    if (report.unable) return;
    generators_.push_back(RandomAutomorphism(graph_, random_));
    report.steps += 100 * graph_.m + 5000 * n_;
  }

  bool MayBeSymmetric() const {
    return n_ <= OrbitTabu::kMaxVertices && !graph_.Constrained() &&
           HasFewOrbits(Labels(graph_).Distinct(), 2);
  }

  bool HasFewOrbits(size_t orbits, int32_t order) const {
    return orbits * order <= (1 + kMaxShortShare) * n_;
  }

  // Keeps the powers of a random product that are of a new kind. Two count as of one kind if they
  // have as many orbits of one order, and map as many vertices to neighbors.
  void Draw(Report& report) {
    const size_t i = random_.Below(kGenerators);
    const size_t other = (i + 1 + random_.Below(kGenerators - 1)) % kGenerators;
    generators_[i] = Composed(generators_[i], generators_[other]);
    ++idle_draws_;
    for (int32_t order = 2; order <= OrbitTabu::kMaxOrder; ++order) {
      std::vector<Ints> orbits = OrbitsOfPower(generators_[i], order);
      if (!HasFewOrbits(orbits.size(), order)) continue;
      size_t to_neighbors = 0;
      for (const Ints& orbit : orbits) to_neighbors += graph_.Adjacent(orbit[0], orbit.back());
      if (!kinds_.insert({size_t(order), orbits.size(), to_neighbors}).second) continue;
      const auto is_larger = [&](const Symmetry& s) { return s.orbits.size() > orbits.size(); };
      const auto place = std::find_if(symmetries_.begin(), symmetries_.end(), is_larger);
      symmetries_.insert(place, {order, std::move(orbits)});
      idle_draws_ = 0;
    }
    report.steps += 300 * n_;
  }

  void BeginTrial(Report& report) {
    symmetry_ = &symmetries_[trials_ / 2 % symmetries_.size()];
    for (int32_t left = trials_++ % 2 * kContenders; left > 1; --left) {
      Symmetry* const other = &symmetries_[random_.Below(symmetries_.size())];
      if (other->fewest < symmetry_->fewest) symmetry_ = other;
    }
    trial_fewest_ = INT32_MAX;
    trial_.emplace(graph_, symmetry_->orbits, symmetry_->order, DrawCycles(), random_.Next());
    report.steps += 2 * (n_ + 5 * k_) * symmetry_->orbits.size();
    report.moves += 1;  // So that a limit on the moves also ends trials that cannot begin.
    if (!trial_->is_possible()) trial_.reset();
  }

  // The lengths of the cycles of colors. Short orbits need short cycles, and get up to twice their
  // share of the colors. Up to two more have any length, and the rest are as long as fits.
  Ints DrawCycles() {
    Ints lengths, cycles;
    int32_t left = k_;
    const auto add = [&](int32_t length, int32_t count) {
      for (; count > 0 && length <= left; --count, left -= length) cycles.push_back(length);
    };
    for (int32_t length = symmetry_->order; length > 0; --length) {
      if (symmetry_->order % length) continue;
      lengths.push_back(length);
      int32_t orbits = 0;
      for (const Ints& orbit : symmetry_->orbits) orbits += orbit.size() == size_t(length);
      const bool is_short = length < symmetry_->order;
      if (is_short && orbits) add(length, 1 + random_.Below(1 + 2 * (orbits * k_ / n_)));
    }
    for (int32_t more = random_.Below(3); more > 0; --more) add(random_.Pick(lengths), 1);
    for (const int32_t length : lengths) add(length, left);
    return cycles;
  }

  void Search(const Input& input, Report& report, int32_t* found) {
    while (trial_->conflicts() && GoesOn(input, report)) {
      // A conflict and its images count as one, since one move can end them all.
      const int32_t conflicts = 1 + (trial_->conflicts() - 1) / symmetry_->order;
      if (conflicts < trial_fewest_) NoteBest(conflicts);
      if (moves_left_-- == 0) return trial_.reset();
      trial_->Move();
      report.moves += 1;
      report.steps += trial_->StepsPerMove();
    }
    if (trial_->conflicts()) return;
    trial_->WriteColors(found);
    report.found = n_;
  }

  void NoteBest(int32_t conflicts) {
    trial_fewest_ = conflicts;
    symmetry_->fewest = std::min(symmetry_->fewest, conflicts);
    fewest_ = std::min(fewest_, conflicts);
    const bool does_well = conflicts <= fewest_ + kMargin;
    moves_left_ = kPatiencePerOrbit * symmetry_->orbits.size() * (does_well ? kPatienceFactor : 1);
  }

  std::vector<Ints> generators_;
  std::set<std::array<size_t, 3>> kinds_;
  std::vector<Symmetry> symmetries_;  // One of each kind, and the quickest to search first.
  Symmetry* symmetry_ = nullptr;      // That of this trial.
  std::optional<OrbitTabu> trial_;
  int32_t trial_fewest_ = INT32_MAX, fewest_ = INT32_MAX, idle_draws_ = 0;
  int64_t trials_ = 0, moves_left_ = 0;
};

const bool kRegistered = Register<Orbits>("orbits");

}  // namespace
}  // namespace plscol
