// Looks for a k-coloring whose classes a group of automorphisms permutes, where cliques of k
// vertices cover the graph (after Vasquez and Habet, 2004). It proves nothing.
//
// It builds one class at a time, and gets a further class from each other member of the group. The
// colors that do not make up such an orbit go first, to classes that are their own images. No
// clique may keep more vertices than there are colors left, so the classes must meet the large ones.
#include <array>

#include "automorphisms.h"
#include "worker.h"

namespace plscol {
namespace {

// Sets of so many vertices live on the stack. With more, one class alone takes too long.
constexpr int32_t kMaxVertices = 512;
using Set = std::array<Word, kMaxVertices / 64>;

// Enough draws to find all of a square's eight symmetries, nearly always.
constexpr int kDraws = 32;
// A larger group seldom permutes any coloring's classes.
constexpr size_t kMaxOrder = 8;
// An attempt with one group ends after so many steps. A slice cannot end within an attempt.
constexpr int64_t kAttemptSteps = 20'000'000;

class Symmetric : public Worker {
 public:
  Symmetric(const Graph& graph, const Input& input)
      : graph_(graph), k_(input.k), words_(graph.words), random_(input.seed), colors_(graph.n) {}

  void Run(const Input& input, Report& report, int32_t* found) override {
    if (draws_ == 0) report.unable = !MayBeSymmetric();
    for (steps_ = 0; GoesOn(input, report) && !report.unable; report.steps = steps_) {
      if (draws_ < kDraws) {
        Draw();
        report.unable = ++draws_ == kDraws && (automorphisms_.empty() || !ListCliques());
      } else if (ChooseGroup()) {
        last_step_ = steps_ + kAttemptSteps;
        if (NextOrbit(all_, k_)) return Deliver(colors_, report, found);
      }
    }
  }

 private:
  // The images of a clique under the group. The next class may miss so many of them.
  struct Demand {
    const Set* images;
    int32_t misses;
  };

  // What stays the same while one class is built.
  struct Stage {
    int32_t colors_left;
    bool is_own_image;
    std::vector<Demand> demands;
  };

  int32_t Common(const Set& a, const Set& b) const { return CountCommon(&a[0], &b[0], words_); }

  Set Without(Set set, const Set& others) const {
    for (size_t w = 0; w < words_; ++w) set[w] &= ~others[w];
    return set;
  }

  Ints Members(const Set& set) const {
    Ints members;
    ForEachMember(&set[0], words_, [&](int32_t v) { members.push_back(v); });
    return members;
  }

  bool MayBeSymmetric() const {
    return graph_.n <= kMaxVertices && !graph_.Constrained() && Labels(graph_).Distinct() < graph_.n;
  }

  // An automorphism of a high order makes too large a group, but one of its powers may not.
  void Draw() {
    const Ints drawn = RandomAutomorphism(graph_, random_);
    steps_ += 50 * graph_.m + 5000 * graph_.n;
    const std::vector<Ints> powers = Generated({drawn}, graph_.n);
    for (size_t order = 2; order <= std::min(kMaxOrder, powers.size()); ++order) {
      if (powers.size() % order == 0) automorphisms_.push_back(powers[powers.size() / order]);
    }
  }

  // Covers the edges with greedy cliques. Returns whether those of k vertices cover the vertices.
  bool ListCliques() {
    near_.assign(graph_.n, Set{});
    for (int32_t v = 0; v < graph_.n; ++v) {
      Insert(&all_[0], v);
      graph_.ForEachNeighbor(v, [&](int32_t u) { Insert(&near_[v][0], u); });
    }
    std::vector<Set> uncovered = near_;
    Set bare = all_;
    for (int32_t v = 0; v < graph_.n; ++v) {
      while (Common(uncovered[v], all_)) {
        const Set clique = GreedyClique(v, uncovered[v]);
        for (const int32_t u : Members(clique)) uncovered[u] = Without(uncovered[u], clique);
        if (Common(clique, all_) == k_) bare = Without(bare, clique);
        cliques_.push_back(clique);
      }
    }
    return !Common(bare, all_);
  }

  // A clique with `v` and one of the `partners`.
  Set GreedyClique(int32_t v, Set partners) {
    Set clique{}, open = near_[v];
    for (Insert(&clique[0], v); Common(open, all_); partners = open) {
      int32_t best = -1, most = -1;
      ForEachMember(&partners[0], words_, [&](int32_t u) {
        if (const int32_t count = Common(open, near_[u]); count > most) best = u, most = count;
        steps_ += words_;
      });
      Insert(&clique[0], best);
      open = Without(open, Without(all_, near_[best]));
    }
    return clique;
  }

  bool ChooseGroup() {
    const auto pick = [&] { return automorphisms_[random_.Below(automorphisms_.size())]; };
    group_ = Generated({pick(), pick()}, kMaxOrder);
    steps_ += 50 * graph_.n;
    if (group_.empty()) return false;
    orbits_.assign(graph_.n, Set{});
    for (int32_t v = 0; v < graph_.n; ++v) {
      for (const Ints& images : group_) Insert(&orbits_[v][0], images[v]);
    }
    clique_images_.clear();
    std::set<Set> seen;
    for (const Set& clique : cliques_) {
      if (seen.count(clique)) continue;
      for (const Ints& images : group_) {
        Set& image = clique_images_.emplace_back();
        ForEachMember(&clique[0], words_, [&](int32_t v) { Insert(&image[0], images[v]); });
        seen.insert(image);
      }
    }
    steps_ += 200 * clique_images_.size();
    return true;
  }

  // Whether the `uncolored` vertices, which the group maps onto themselves, have got their colors.
  bool NextOrbit(const Set& uncolored, int32_t colors_left) {
    const auto order = static_cast<int32_t>(group_.size());
    if (colors_left == 0) return true;
    Stage stage{colors_left, colors_left % order != 0, {}};
    steps_ += 5 * clique_images_.size() + 10 * graph_.n;
    for (size_t i = 0; i < clique_images_.size(); i += order) {
      const int32_t slack = colors_left - Common(clique_images_[i], uncolored);
      if (slack < 0) return false;
      const bool binds = slack < (stage.is_own_image ? 1 : order);
      if (binds) stage.demands.push_back({&clique_images_[i], slack});
    }
    Set open{};
    const Ints members = Members(uncolored);
    for (const int32_t v : members) {
      const bool suits = stage.is_own_image ? !Common(orbits_[v], near_[v])
                                            : Common(orbits_[v], all_) == order;
      if (suits) Insert(&open[0], v);
    }
    if (stage.is_own_image) return Grow(stage, uncolored, Set{}, open);
    // The orbits still to come may be in any order, so any vertex may be put in the next.
    return open == uncolored && Add(stage, uncolored, Set{}, open, random_.Pick(members));
  }

  bool Add(const Stage& stage, const Set& uncolored, Set chosen, Set open, int32_t v) {
    for (size_t i = 0; i < group_.size(); ++i) {
      const int32_t image = group_[i][v];
      colors_[image] = stage.colors_left - 1 - static_cast<int32_t>(stage.is_own_image ? 0 : i);
      if (i > 0 && !stage.is_own_image) continue;
      Insert(&chosen[0], image);
      open = Without(open, near_[image]);
    }
    return Grow(stage, Without(uncolored, orbits_[v]), chosen, Without(open, orbits_[v]));
  }

  // Goes on in the clique with the fewest `open` vertices, of those that the class must still meet.
  bool Grow(const Stage& stage, const Set& uncolored, const Set& chosen, Set open) {
    const Set* narrowest = nullptr;
    int32_t fewest = INT32_MAX;
    for (const auto [images, misses] : stage.demands) {
      const Set* best = nullptr;
      int32_t least = fewest, missed = 0;
      for (const Set* clique = images; clique < images + group_.size(); ++clique) {
        if (Common(*clique, chosen)) continue;
        const int32_t count = Common(*clique, open);
        missed += count == 0;
        if (count && count < least) least = count, best = clique;
      }
      steps_ += 2 * words_ * group_.size();
      if (missed > misses) return false;
      if (missed == misses && best) fewest = least, narrowest = best;
    }
    const auto used = static_cast<int32_t>(stage.is_own_image ? 1 : group_.size());
    if (!narrowest) return NextOrbit(uncolored, stage.colors_left - used);
    Ints choices = Members(Without(*narrowest, Without(all_, open)));
    random_.Shuffle(choices);
    for (const int32_t v : choices) {
      if (steps_ > last_step_) break;
      if (Add(stage, uncolored, chosen, open, v)) return true;
    }
    return false;
  }

  const Graph& graph_;
  const int32_t k_;
  const size_t words_;
  Random random_;
  Ints colors_;
  std::vector<Ints> automorphisms_, group_;
  Set all_{};
  std::vector<Set> near_, orbits_;            // Each vertex's neighbors, and its images.
  std::vector<Set> cliques_, clique_images_;  // The second has a run of images for each orbit.
  int draws_ = 0;
  int64_t steps_ = 0, last_step_ = 0;
};

const bool kRegistered = Register<Symmetric>("symmetric");

}  // namespace
}  // namespace plscol
