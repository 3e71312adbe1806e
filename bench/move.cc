// One tabu search on a random graph of density 0.5, for bench/move.py. It has HEAD's tenure.
// The arguments are the vertices, the colors and the moves.
#include <cstdlib>
#include <random>
#include <vector>

#include "../plscol_jax/cpp/kernels/search.h"

int main(int, char** arguments) {
  const int n = std::atoi(arguments[1]), k = std::atoi(arguments[2]), padded = (n + 63) / 64 * 64;
  std::mt19937 random(0);
  std::vector<uint32_t> bits(padded * padded / 32);
  std::vector<int32_t> colors(padded), best(padded);
  const auto set = [&](int u, int v) { bits[(u * padded + v) / 32] |= 1u << v % 32; };
  for (int v = 0; v < n; ++v) {
    colors[v] = random() % k;
    for (int u = 0; u < v; ++u) {
      if (random() % 2) set(u, v), set(v, u);
    }
  }
  plscol::Status status{};
  plscol::Search search{};
  search.rules.n = n, search.rules.k = k, search.rules.tenure_by_vertices = true;
  search.rules.tenure_scale = 600, search.rules.tenure_spread = 10;
  search.rules.record = status.best_conflicts = INT32_MAX;
  search.status = &status, search.moves = std::atoi(arguments[3]), search.padded_n = padded;
  search.bits = bits.data(), search.colors = colors.data(), search.best_colors = best.data();
  plscol::PLSCOL_NAME(tabu, PLSCOL_PATH)(search);
  return search.moves != 0;
}
