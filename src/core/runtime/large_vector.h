// A vector for arrays with an entry per site. On Linux a large one asks for huge pages, without
// which visiting it in random order mostly waits for address translation.
#ifndef MRF2D_CORE_LARGE_VECTOR_H
#define MRF2D_CORE_LARGE_VECTOR_H

#include <cstdint>
#include <memory>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace mrf2d {

inline void advise_huge_pages([[maybe_unused]] void* first, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = std::size_t{1} << 21U;
  if (std::align(page, page, first, bytes) != nullptr) {
    madvise(first, bytes / page * page, MADV_HUGEPAGE);
  }
#endif
}

template <class Value>
struct HugePageAllocator {
  using value_type = Value;

  HugePageAllocator() = default;
  template <class Other>
  explicit HugePageAllocator(const HugePageAllocator<Other>& /*stateless*/) {}

  Value* allocate(const std::size_t n) {
    Value* values = std::allocator<Value>().allocate(n);
    advise_huge_pages(values, n * sizeof(Value));
    return values;
  }

  void deallocate(Value* values, const std::size_t n) {
    std::allocator<Value>().deallocate(values, n);
  }

  bool operator==(const HugePageAllocator& /*stateless*/) const { return true; }
  bool operator!=(const HugePageAllocator& /*stateless*/) const { return false; }
};

template <class Value>
using LargeVector = std::vector<Value, HugePageAllocator<Value>>;

}  // namespace mrf2d

#endif
