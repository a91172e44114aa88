// The JavaScript face of the engine. ../addon.ts has its types and contracts.
#include <malloc.h>
#include <napi.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cstdio>
#include <cstring>

#include "../../input/native/input.h"
#include "engine.h"
#include "mailbox.h"

namespace {

using Info = const Napi::CallbackInfo&;

double NumberAt(const Napi::Object& object, const char* key) { return object.Get(key).As<Napi::Number>(); }

std::string TextAt(const Napi::Object& object, const char* key) {
  const Napi::Value value = object.Get(key);
  if (value.IsBuffer()) return {value.As<Napi::Buffer<char>>().Data(), value.As<Napi::Buffer<char>>().Length()};
  return value.IsUndefined() ? "" : value.As<Napi::String>().Utf8Value();
}

Napi::Value ToValue(Napi::Env env, const std::optional<Position>& position) {
  if (!position) return env.Null();
  auto object = Napi::Object::New(env);
  object["item"] = static_cast<double>(position->item);
  object["seconds"] = position->seconds;
  return object;
}

// Runs `work` off the JavaScript thread. It returns the function that makes the promise's value.
Napi::Value InBackground(Napi::Env env, std::function<Mailbox::Letter()> work) {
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

struct DecoderObject : Napi::ObjectWrap<DecoderObject> {
  explicit DecoderObject(Info info) : ObjectWrap(info) {
    const auto given = info[0].As<Napi::Object>();
    DecoderSpec spec;
    spec.uri = TextAt(given, "uri");
    if (spec.uri.empty()) {
      spec.path = TextAt(given, "path");
      spec.start = NumberAt(given, "start");
      spec.size = NumberAt(given, "size");
    }
    spec.elements = TextAt(given, "elements");
    spec.caps = TextAt(given, "caps");
    spec.packets = given.Get("packets").ToBoolean();
    spec.skip = NumberAt(given, "skip");
    if (given.Get("length").IsNumber()) spec.length = NumberAt(given, "length");
    mailbox = Mailbox::Open(info[1].As<Napi::Function>());
    decoder = Decoder::Start(std::move(spec), [box = mailbox] { box->Post([](Napi::Env env) { return env.Null(); }); });
  }

  void Feed(Info info) {
    const auto pairs = info[0].As<Napi::Float64Array>();
    std::vector<Range> ranges;
    for (size_t i = 0; i + 1 < pairs.ElementLength(); i += 2) {
      ranges.push_back({static_cast<uint64_t>(pairs[i]), static_cast<uint64_t>(pairs[i + 1])});
    }
    decoder->Feed(ranges);
  }

  void Fail(Info info) { decoder->Fail(info[0].As<Napi::String>()); }

  void Close(Info) {
    decoder->Cancel();
    mailbox->Close();
  }

  Napi::Value Read(Info info) {
    return InBackground(info.Env(), [decoder = decoder]() -> Mailbox::Letter {
      Chunk chunk;
      Decoder::Result result;
      do result = decoder->Take(chunk, std::chrono::seconds(1));
      while (result == Decoder::Result::kWaiting);
      if (result == Decoder::Result::kFailed) throw std::runtime_error(decoder->Report().error);
      if (result == Decoder::Result::kEnd) return nullptr;
      return [chunk = std::move(chunk)](Napi::Env env) {
        auto samples = Napi::Float32Array::New(env, chunk.samples.size());
        memcpy(samples.Data(), chunk.samples.data(), samples.ByteLength());
        auto object = Napi::Object::New(env);
        object["rate"] = chunk.rate;
        object["samples"] = samples;
        return object;
      };
    });
  }

  Napi::Value Findings(Info info) {
    const Decoder::Findings findings = decoder->Report();
    auto missing = Napi::Array::New(info.Env());
    for (const std::string& caps : findings.missing) missing[missing.Length()] = caps;
    auto object = Napi::Object::New(info.Env());
    object["missing"] = missing;
    object["duration"] = findings.duration ? Napi::Number::New(info.Env(), *findings.duration) : info.Env().Null();
    return object;
  }

  std::shared_ptr<Mailbox> mailbox;
  std::shared_ptr<Decoder> decoder;
};

struct EngineObject : Napi::ObjectWrap<EngineObject> {
  explicit EngineObject(Info info) : ObjectWrap(info) {
    engine = Engine::Start([box = Mailbox::Open(info[0].As<Napi::Function>())](Event event) {
      box->Post([event](Napi::Env env) {
        auto object = ToValue(env, event.position).As<Napi::Object>();
        object["type"] = event.type;
        object["run"] = event.run;
        object["message"] = event.message;
        return object;
      });
      if (strcmp(event.type, "closed") == 0) box->Close();
    });
  }

  void Begin(Info info) {
    const auto given = info[0].As<Napi::Object>();
    RunSpec spec;
    spec.id = NumberAt(given, "id");
    spec.speed = NumberAt(given, "speed");
    spec.gain = NumberAt(given, "gain");
    spec.boost = NumberAt(given, "boost");
    spec.lead_in = NumberAt(given, "leadIn");
    spec.mono = given.Get("mono").ToBoolean();
    const auto outputs = given.Get("outputs").As<Napi::Array>();
    for (uint32_t i = 0; i < outputs.Length(); i++) spec.outputs.push_back(outputs.Get(i).As<Napi::String>());
    engine->Begin(std::move(spec));
  }

  void Append(Info info) {
    engine->Append(info[0].IsNull() ? nullptr : DecoderObject::Unwrap(info[0].As<Napi::Object>())->decoder);
  }
  void SetGain(Info info) { engine->SetGain(info[0].As<Napi::Number>(), info[1].As<Napi::Number>()); }
  Napi::Value Cut(Info info) { return ToValue(info.Env(), engine->Cut()); }
  Napi::Value Heard(Info info) { return ToValue(info.Env(), engine->Heard()); }
  Napi::Value Starved(Info info) { return Napi::Boolean::New(info.Env(), engine->Starved()); }
  void Interrupt(Info) { engine->Interrupt(); }
  void Close(Info) { engine->Close(); }

  std::shared_ptr<Engine> engine;
};

Napi::Value HasElement(Info info) {
  InitGStreamer();
  const Owned<GstElementFactory> factory(gst_element_factory_find(info[0].As<Napi::String>().Utf8Value().c_str()));
  return Napi::Boolean::New(info.Env(), factory != nullptr);
}

Napi::Value Init(Info info) {
  return InBackground(info.Env(), [] { return InitGStreamer(), nullptr; });
}

Napi::Value CheckOutput(Info info) {
  const std::string description = info[0].As<Napi::String>();
  return InBackground(info.Env(), [description, open = info[1].ToBoolean().Value()] {
    if (open) Speaker speaker(description);
    else Speaker::Parse(description);
    return nullptr;
  });
}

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

Napi::Object Export(Napi::Env env, Napi::Object exports) {
#ifdef __GLIBC__
  // Every decoder is a thread or two, and each would leave an arena of its own behind.
  mallopt(M_ARENA_MAX, 1);
#endif
  using D = DecoderObject;
  exports["Decoder"] = D::DefineClass(env, "Decoder", {
      D::InstanceMethod<&D::Feed>("feed"),
      D::InstanceMethod<&D::Fail>("fail"),
      D::InstanceMethod<&D::Read>("read"),
      D::InstanceMethod<&D::Findings>("findings"),
      D::InstanceMethod<&D::Close>("close"),
  });
  using E = EngineObject;
  exports["Engine"] = E::DefineClass(env, "Engine", {
      E::InstanceMethod<&E::Begin>("begin"),
      E::InstanceMethod<&E::Append>("append"),
      E::InstanceMethod<&E::SetGain>("setGain"),
      E::InstanceMethod<&E::Cut>("cut"),
      E::InstanceMethod<&E::Heard>("heard"),
      E::InstanceMethod<&E::Starved>("starved"),
      E::InstanceMethod<&E::Interrupt>("interrupt"),
      E::InstanceMethod<&E::Close>("close"),
  });
  exports["init"] = Napi::Function::New(env, Init);
  exports["hasElement"] = Napi::Function::New(env, HasElement);
  exports["checkOutput"] = Napi::Function::New(env, CheckOutput);
  exports["exit"] = Napi::Function::New(env, Exit);
  exports["trimMemory"] = Napi::Function::New(env, TrimMemory);
  exports["sendDatagram"] = Napi::Function::New(env, SendDatagram);
  exports["inputCalls"] = Napi::Function::New(env, InputCalls);
  return exports;
}

}  // namespace

NODE_API_MODULE(lytte, Export)
