// Random automorphisms of a graph, and the small groups that they generate.
#pragma once

#include <set>

#include "../routines/graph.h"

namespace plscol {

// Labels that two vertices share only if they look alike: each is a hash of its neighbors' labels.
class Labels {
 public:
  explicit Labels(const Graph& graph) : graph_(graph), labels_(graph.n, 1) { Refine(); }

  Word operator[](int32_t v) const { return labels_[v]; }

  Ints With(Word label) const {
    Ints found;
    for (int32_t v = 0; v < graph_.n; ++v) {
      if (labels_[v] == label) found.push_back(v);
    }
    return found;
  }

  int32_t Distinct() const { return distinct_; }
  void SingleOut(int32_t v) { ++labels_[v], Refine(); }

 private:
  void Refine() {
    for (int32_t before = 0; before < distinct_;) {
      before = distinct_;
      Bits next(graph_.n);
      for (int32_t v = 0; v < graph_.n; ++v) {
        Word sum = Random(labels_[v]).Next();
        graph_.ForEachNeighbor(v, [&](int32_t u) { sum += labels_[u]; });
        next[v] = Random(sum).Next();
      }
      labels_ = next;
      std::sort(next.begin(), next.end());
      distinct_ = static_cast<int32_t>(std::unique(next.begin(), next.end()) - next.begin());
    }
  }

  const Graph& graph_;
  Bits labels_;
  int32_t distinct_ = 1;
};

// Gives each vertex in turn a random image that looks like it, given the images so far. It does not
// backtrack, and returns the identity if the result is no automorphism.
inline Ints RandomAutomorphism(const Graph& graph, Random& random) {
  constexpr int32_t kMaxChoices = 16;  // Each takes a pass over the edges. A grid needs two.
  Labels sources(graph), targets = sources;
  Ints images;
  for (int32_t v = 0, choices = 0; v < graph.n; ++v) {
    const Ints alike = targets.With(sources[v]);
    if (alike.empty() || (choices += alike.size() > 1) > kMaxChoices) return Range(graph.n);
    images.push_back(random.Pick(alike));
    if (alike.size() > 1) sources.SingleOut(v), targets.SingleOut(images[v]);
  }
  bool holds = std::set<int32_t>(images.begin(), images.end()).size() == images.size();
  for (int32_t v = 0; v < graph.n; ++v) {
    graph.ForEachNeighbor(v, [&](int32_t u) { holds &= graph.Adjacent(images[v], images[u]); });
  }
  return holds ? images : Range(graph.n);
}

inline Ints Composed(const Ints& first, const Ints& second) {
  Ints images = first;
  for (int32_t& image : images) image = second[image];
  return images;
}

// The orbits of the power of a permutation that has this order. If no power has it, the identity's.
inline std::vector<Ints> OrbitsOfPower(const Ints& images, int32_t order) {
  std::vector<Ints> cycles, orbits;
  Bits seen(WordsFor(images.size()));
  uint64_t whole_order = 1;
  for (const int32_t first : images) {
    if (Has(&seen[0], first)) continue;
    Ints& cycle = cycles.emplace_back();
    for (int32_t v = first; !Has(&seen[0], v); v = images[v]) {
      Insert(&seen[0], v);
      cycle.push_back(v);
    }
    whole_order = std::lcm(whole_order, cycle.size());
    if (whole_order > UINT32_MAX) whole_order = 0;  // Too large to work with. It stays 0.
  }
  const uint64_t power = whole_order % order ? 0 : whole_order / order;
  for (const Ints& cycle : cycles) {
    const size_t count = std::gcd(cycle.size(), power);
    for (size_t first = 0; first < count; ++first) {
      Ints& orbit = orbits.emplace_back(cycle.size() / count);
      for (size_t t = 0; t < orbit.size(); ++t)
        orbit[t] = cycle[(first + t * power) % cycle.size()];
    }
  }
  return orbits;
}

// The group of some permutations, with the identity first. Or none, if it has more than `most`.
inline std::vector<Ints> Generated(const std::vector<Ints>& generators, size_t most) {
  std::vector<Ints> group{Range(generators[0].size())};
  for (size_t i = 0; i < group.size(); ++i) {
    for (const Ints& generator : generators) {
      const Ints product = Composed(group[i], generator);
      if (std::find(group.begin(), group.end(), product) == group.end()) group.push_back(product);
    }
    if (group.size() > most) return {};
  }
  return group;
}

}  // namespace plscol
