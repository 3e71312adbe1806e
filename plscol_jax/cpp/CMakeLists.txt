# plscol_solver has the routines and the workers, and needs nothing of XLA's. plscol_native is the
# batch engine's kernel. Both contain the code in kernels/.
plscol_library(plscol_solver
  costs/annealing.cc costs/coloring.cc costs/cooling.cc costs/fit.cc costs/ledger.cc costs/search.cc
  costs/peeling.cc costs/refilling.cc costs/trimming.cc costs/weighting.cc
  costs/terms/heaviest.cc costs/terms/shots.cc
  costs/terms/capacity.cc costs/terms/color_costs.cc costs/terms/evenness.cc costs/terms/left_out.cc
  costs/terms/moved.cc costs/terms/proximity.cc costs/terms/before.cc
  routines/balance.cc routines/dsatur.cc routines/edges.cc routines/graph.cc routines/greedy.cc
  routines/reduction.cc routines/structure.cc stars/exhaustive.cc stars/greedy.cc stars/search.cc
  workers/clique.cc workers/exhaustive.cc workers/greedy.cc workers/start.cc workers/worker.cc
  workers/heavy_sets.cc workers/large_sets.cc workers/symmetric.cc workers/tight.cc
  workers/mycielski.cc workers/partition.cc workers/set_tree.cc)
target_link_libraries(plscol_solver PRIVATE Threads::Threads)

add_subdirectory(cuda)

if(CMAKE_CXX_COMPILER_ID STREQUAL "MSVC")
  message(WARNING "The tabu kernels need GCC or Clang: plscol_jax will search on XLA.")
  return()
endif()

target_sources(plscol_solver PRIVATE
  workers/annealing.cc workers/color_costs.cc workers/crossover.cc workers/edge_weights.cc
  workers/extraction.cc workers/local_search.cc workers/partialcol.cc workers/plscol.cc
  workers/even_tabu.cc workers/orbits.cc workers/tabu.cc workers/weighted.cc)
plscol_library(plscol_native kernels/ffi.cc)
target_include_directories(plscol_native SYSTEM PRIVATE "${XLA_INCLUDE_DIR}")
target_link_libraries(plscol_native PRIVATE Threads::Threads)

function(plscol_kernels name)
  add_library(${name} OBJECT ${ARGN})
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_link_libraries(plscol_native PRIVATE ${name})
  target_link_libraries(plscol_solver PRIVATE ${name})
endfunction()

# One copy of the vector kernels for each instruction set. batch.cc picks one at run time.
function(plscol_path path)
  plscol_kernels(plscol_${path} kernels/dense.cc kernels/weighted.cc)
  target_compile_definitions(plscol_${path} PRIVATE PLSCOL_PATH=${path})
  target_compile_options(plscol_${path} PRIVATE ${ARGN})
endfunction()

plscol_kernels(plscol_scalar kernels/batch.cc kernels/scratch.cc kernels/sparse.cc kernels/team.cc)
plscol_path(128)
include(CheckCXXSourceCompiles)
check_cxx_source_compiles(
  "#ifndef __x86_64__\n#error\n#endif\n#include <cpuid.h>\nint main() { return !bit_AVX512BW; }"
  PLSCOL_X86_PATHS)
if(PLSCOL_X86_PATHS)
  # Every processor that jaxlib runs on has these.
  target_compile_options(plscol_solver PRIVATE -mpopcnt -msse4.2)
  target_compile_options(plscol_128 PRIVATE -mpopcnt -msse4.2)
endif()
# On Windows, GCC does not align the stack for wide vectors.
if(PLSCOL_X86_PATHS AND NOT (WIN32 AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU"))
  plscol_path(avx2 -mavx2 -mbmi -mbmi2 -mpopcnt)
  plscol_path(avx512 -mavx512f -mavx512bw -mavx512vl -mbmi -mbmi2 -mpopcnt)
  target_compile_definitions(plscol_scalar PRIVATE PLSCOL_X86_PATHS)
endif()
