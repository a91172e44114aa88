#include <cstring>

#include "bindings.h"
#include "engine.h"

namespace {

Napi::Value ToValue(Napi::Env env, const std::optional<Position>& position) {
  if (!position) return env.Null();
  auto object = Napi::Object::New(env);
  object["item"] = static_cast<double>(position->item);
  object["seconds"] = position->seconds;
  return object;
}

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
    spec.tone = NumberAt(given, "tone");
    spec.mono = given.Get("mono").ToBoolean();
    spec.levelling = given.Get("levelling").ToBoolean();
    spec.skip_silence = given.Get("skipSilence").ToBoolean();
    spec.overtakes = given.Get("overtakes").ToBoolean();
    engine->Begin(spec);
  }

  void SetOutputs(Info info) {
    const auto given = info[0].As<Napi::Array>();
    std::vector<Output> outputs;
    for (uint32_t i = 0; i < given.Length(); i++) {
      const auto one = given.Get(i).As<Napi::Object>();
      outputs.push_back({TextAt(one, "name"), TextAt(one, "description"), NumberAt(one, "leadIn"), NumberAt(one, "delay")});
    }
    engine->SetOutputs(std::move(outputs), info[1].ToBoolean());
  }

  void Append(Info info) {
    engine->Append(info[0].IsNull() ? nullptr : DecoderOf(info[0]));
  }
  void SetGain(Info info) { engine->SetGain(info[0].As<Napi::Number>(), info[1].As<Napi::Number>()); }
  Napi::Value Cut(Info info) { return ToValue(info.Env(), engine->Cut()); }
  Napi::Value Heard(Info info) {
    return ToValue(info.Env(), engine->Heard(info[0].IsNumber() ? info[0].As<Napi::Number>().DoubleValue() : 0));
  }
  Napi::Value Starved(Info info) { return Napi::Boolean::New(info.Env(), engine->Starved()); }
  void Interrupt(Info) { engine->Interrupt(); }
  void Close(Info) { engine->Close(); }

  std::shared_ptr<Engine> engine;
};

Napi::Value CheckOutput(Info info) {
  const std::string description = info[0].As<Napi::String>();
  return InBackground(info.Env(), [description, open = info[1].ToBoolean().Value()] {
    if (open) Speaker speaker(description);
    else Speaker::Parse(description);
    return nullptr;
  });
}

}  // namespace

void ExportEngine(Napi::Env env, Napi::Object exports) {
  using E = EngineObject;
  exports["Engine"] = E::DefineClass(env, "Engine", {
      E::InstanceMethod<&E::Begin>("begin"),
      E::InstanceMethod<&E::SetOutputs>("setOutputs"),
      E::InstanceMethod<&E::Append>("append"),
      E::InstanceMethod<&E::SetGain>("setGain"),
      E::InstanceMethod<&E::Cut>("cut"),
      E::InstanceMethod<&E::Heard>("heard"),
      E::InstanceMethod<&E::Starved>("starved"),
      E::InstanceMethod<&E::Interrupt>("interrupt"),
      E::InstanceMethod<&E::Close>("close"),
  });
  exports["checkOutput"] = Napi::Function::New(env, CheckOutput);
}
