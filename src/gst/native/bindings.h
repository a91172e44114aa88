// What the JavaScript faces of the decoder and the engine share. ../addon.ts has their types and contracts.
#pragma once

#include <napi.h>

#include "decoder.h"
#include "mailbox.h"

using Info = const Napi::CallbackInfo&;

void ExportDecoder(Napi::Env env, Napi::Object exports);
void ExportEngine(Napi::Env env, Napi::Object exports);

// The decoder behind a JavaScript Decoder.
std::shared_ptr<Decoder> DecoderOf(const Napi::Value& value);

inline double NumberAt(const Napi::Object& object, const char* key) { return object.Get(key).As<Napi::Number>(); }

inline std::string TextAt(const Napi::Object& object, const char* key) {
  const Napi::Value value = object.Get(key);
  if (value.IsBuffer()) return {value.As<Napi::Buffer<char>>().Data(), value.As<Napi::Buffer<char>>().Length()};
  return value.IsUndefined() ? "" : value.As<Napi::String>().Utf8Value();
}

// Runs `work` off the JavaScript thread. It returns the function that makes the promise's value.
inline Napi::Value InBackground(Napi::Env env, std::function<Mailbox::Letter()> work) {
  struct Worker : Napi::AsyncWorker {
    Worker(Napi::Env env, std::function<Mailbox::Letter()> work) : AsyncWorker(env), work(std::move(work)), promise(env) {}
    void Execute() override { result = work(); }
    void OnOK() override { promise.Resolve(result ? result(Env()) : Env().Null()); }
    void OnError(const Napi::Error& error) override { promise.Reject(error.Value()); }
    std::function<Mailbox::Letter()> work;
    Mailbox::Letter result;
    Napi::Promise::Deferred promise;
  };
  auto* worker = new Worker(env, std::move(work));
  worker->Queue();
  return worker->promise.Promise();
}
