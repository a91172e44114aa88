// The calls to the system that Node lacks. ../calls.ts has their types and contracts.
#include "system.h"

#include <malloc.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cstdio>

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

void TrimMemory(Info) {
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
