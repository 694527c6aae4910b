#include "base/loader_tables.h"

#include <array>
#include <cstdint>
#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

// NOLINTBEGIN(performance-no-int-to-ptr): the loader gives addresses as numbers.

namespace faultnet {
namespace {

/// Only whole pages, since their neighbours may have been written to.
void release(std::uintptr_t start, std::uintptr_t end) {
  const auto page = static_cast<std::uintptr_t>(getpagesize());
  start = (start + page - 1) / page * page;
  end = end / page * page;
  if (start < end)
    madvise(reinterpret_cast<void *>(start), end - start, MADV_DONTNEED);
}

std::array<std::uintptr_t, DT_NUM> dynamic_entries(const dl_phdr_info &library) {
  std::array<std::uintptr_t, DT_NUM> entries{};
  for (int h = 0; h < library.dlpi_phnum; ++h)
    if (const auto &header = library.dlpi_phdr[h]; header.p_type == PT_DYNAMIC)
      for (auto *entry = reinterpret_cast<ElfW(Dyn) *>(library.dlpi_addr + header.p_vaddr);
           entry->d_tag != DT_NULL; ++entry)
        if (entry->d_tag > 0 && entry->d_tag < DT_NUM)
          entries[entry->d_tag] = entry->d_tag == DT_TEXTREL ? 1 : entry->d_un.d_val;
  return entries;
}

// What has been written to would be lost. That can be code, by a debugger, and with text
// relocations anything.
int release_tables_of(dl_phdr_info *library, std::size_t /*size*/, void * /*data*/) {
  const auto entries = dynamic_entries(*library);
  if (entries[DT_TEXTREL] != 0 || (entries[DT_FLAGS] & DF_TEXTREL) != 0)
    return 0;
  // Where one segment has tables and code, these relocations are the last of the tables.
  const std::uintptr_t end_of_tables = entries[DT_JMPREL] + entries[DT_PLTRELSZ];
  for (int h = 0; h < library->dlpi_phnum; ++h) {
    const auto &header = library->dlpi_phdr[h];
    const std::uintptr_t start = library->dlpi_addr + header.p_vaddr;
    const std::uintptr_t end = start + header.p_filesz;
    if (header.p_type != PT_LOAD || (header.p_flags & PF_W) != 0)
      continue;
    if ((header.p_flags & PF_X) == 0)
      release(start, end);
    else if (end_of_tables <= end)
      release(start, end_of_tables);
  }
  return 0;
}

} // namespace

void release_loader_tables() {
  dl_iterate_phdr(release_tables_of, nullptr);
}

} // namespace faultnet

// NOLINTEND(performance-no-int-to-ptr)
