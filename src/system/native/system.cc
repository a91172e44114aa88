// The calls to the system that Node lacks. ../calls.ts has their types and contracts.
#include "system.h"

#include <link.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cstdio>
#include <cstring>

namespace {

using Info = const Napi::CallbackInfo&;

Napi::Value SendDatagram(Info info) {
  const std::string path = info[0].As<Napi::String>(), text = info[1].As<Napi::String>();
  sockaddr_un address{AF_UNIX, {}};
  const size_t length = path.copy(address.sun_path, sizeof address.sun_path);
  const int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  const auto* to = reinterpret_cast<sockaddr*>(&address);
  const bool sent = sendto(fd, text.data(), text.size(), 0, to, offsetof(sockaddr_un, sun_path) + length) >= 0;
  close(fd);
  return Napi::Boolean::New(info.Env(), sent);
}

void Exit(Info info) {
  fflush(nullptr);
  _exit(info[0].As<Napi::Number>());
}

// Most of Node's own code and tables are used only to start, or to read a new book. These pages are never written, so
// any that is needed again comes back from the file's cache.
int ReleaseNodePages(dl_phdr_info* object, size_t, void*) {
  if (*object->dlpi_name && !strstr(object->dlpi_name, "/libnode.so")) return 0;
  const uintptr_t page = sysconf(_SC_PAGESIZE);
  for (int i = 0; i < object->dlpi_phnum; i++) {
    const auto& segment = object->dlpi_phdr[i];
    if (segment.p_type != PT_LOAD || (segment.p_flags & PF_W)) continue;
    const uintptr_t start = object->dlpi_addr + segment.p_vaddr;
    const uintptr_t first = (start + page - 1) / page * page, end = (start + segment.p_filesz) / page * page;
    if (first < end) madvise(reinterpret_cast<void*>(first), end - first, MADV_DONTNEED);
  }
  return 0;
}

void TrimMemory(Info) {
  dl_iterate_phdr(ReleaseNodePages, nullptr);
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace

Napi::Value SystemCalls(Info info) {
  auto calls = Napi::Object::New(info.Env());
  calls["exit"] = Napi::Function::New(info.Env(), Exit);
  calls["trimMemory"] = Napi::Function::New(info.Env(), TrimMemory);
  calls["sendDatagram"] = Napi::Function::New(info.Env(), SendDatagram);
  return calls;
}
