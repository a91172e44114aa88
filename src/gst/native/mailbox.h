#pragma once

#include <napi.h>

#include <functional>
#include <memory>
#include <mutex>

// Calls a JavaScript function from any thread. Unlike a bare ThreadSafeFunction it may outlive Node's environment,
// as detached threads do.
class Mailbox {
 public:
  using Letter = std::function<Napi::Value(Napi::Env)>;

  static std::shared_ptr<Mailbox> Open(const Napi::Function& receiver) {
    auto box = std::make_shared<Mailbox>();
    box->function_ = Napi::ThreadSafeFunction::New(receiver.Env(), receiver, "lytte", 0, 1, [box](Napi::Env) {
      std::lock_guard lock(box->mutex_);
      box->open_ = false;
    });
    return box;
  }

  void Post(Letter letter) {
    std::lock_guard lock(mutex_);
    if (!open_) return;
    open_ = napi_ok == function_.NonBlockingCall([letter](Napi::Env env, Napi::Function receiver) {
      receiver.Call({letter(env)});
    });
  }

  // What was posted is still delivered. Until then the mailbox keeps the process alive.
  void Close() {
    std::lock_guard lock(mutex_);
    if (open_) function_.Release();
    open_ = false;
  }

 private:
  std::mutex mutex_;
  bool open_ = true;
  Napi::ThreadSafeFunction function_;
};
