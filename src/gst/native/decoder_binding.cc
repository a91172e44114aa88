#include <cstring>

#include "bindings.h"

namespace {

double NumberOrZeroAt(const Napi::Object& object, const char* key) {
  return object.Get(key).IsNumber() ? NumberAt(object, key) : 0;
}

std::vector<Range> RangesOf(const Napi::Value& value) {
  const auto pairs = value.As<Napi::Float64Array>();
  std::vector<Range> ranges;
  for (size_t i = 0; i + 1 < pairs.ElementLength(); i += 2) {
    ranges.push_back({static_cast<uint64_t>(pairs[i]), static_cast<uint64_t>(pairs[i + 1])});
  }
  return ranges;
}

PassSpec PassOf(const Napi::Value& value) {
  const auto given = value.As<Napi::Object>();
  PassSpec pass;
  pass.elements = TextAt(given, "elements");
  pass.caps = TextAt(given, "caps");
  pass.part_start = NumberOrZeroAt(given, "partStart");
  pass.part_size = NumberOrZeroAt(given, "partSize");
  if (given.Get("freeBoxes").IsTypedArray()) pass.free_boxes = RangesOf(given.Get("freeBoxes"));
  pass.packets = given.Get("packets").ToBoolean();
  pass.mpeg_packets = given.Get("mpegPackets").ToBoolean();
  pass.anchored = given.Get("anchored").ToBoolean();
  pass.decoders_to_pass_over = NumberOrZeroAt(given, "decodersToPassOver");
  pass.skip = NumberAt(given, "skip");
  pass.at = NumberAt(given, "at");
  pass.origin = NumberOrZeroAt(given, "origin");
  pass.packet_seconds = NumberOrZeroAt(given, "packetSeconds");
  pass.stamp_tolerance = NumberOrZeroAt(given, "stampTolerance");
  pass.stamps_follow_pages = given.Get("stampsFollowPages").ToBoolean();
  pass.longest_leap = NumberOrZeroAt(given, "longestLeap");
  return pass;
}

Napi::Value ValueOf(Napi::Env env, const DecoderEvent& event) {
  auto object = Napi::Object::New(env);
  object["type"] = event.type;
  object["at"] = event.at;
  object["lost"] = event.lost;
  object["pause"] = event.pause;
  object["error"] = event.error;
  return object;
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
    if (given.Get("length").IsNumber()) spec.length = NumberAt(given, "length");
    PassSpec first = PassOf(info[1]);
    mailbox = Mailbox::Open(info[2].As<Napi::Function>());
    decoder = Decoder::Start(std::move(spec), std::move(first), [box = mailbox](DecoderEvent event) {
      box->Post([event](Napi::Env env) { return ValueOf(env, event); });
    });
  }

  void Resume(Info info) { decoder->Resume(PassOf(info[0])); }

  void Finish(Info) { decoder->Finish(); }

  void Feed(Info info) { decoder->Feed(RangesOf(info[0])); }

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
        object["at"] = chunk.at;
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
    object["unreadable"] = findings.unreadable;
    object["bytesSinceSound"] = static_cast<double>(findings.bytes_since_sound);
    object["duration"] = findings.duration ? Napi::Number::New(info.Env(), *findings.duration) : info.Env().Null();
    return object;
  }

  std::shared_ptr<Mailbox> mailbox;
  std::shared_ptr<Decoder> decoder;
};

Napi::Value HasElement(Info info) {
  InitGStreamer();
  const Owned<GstElementFactory> factory(gst_element_factory_find(info[0].As<Napi::String>().Utf8Value().c_str()));
  return Napi::Boolean::New(info.Env(), factory != nullptr);
}

Napi::Value Init(Info info) {
  return InBackground(info.Env(), [] { return InitGStreamer(), nullptr; });
}

}  // namespace

std::shared_ptr<Decoder> DecoderOf(const Napi::Value& value) { return DecoderObject::Unwrap(value.As<Napi::Object>())->decoder; }

void ExportDecoder(Napi::Env env, Napi::Object exports) {
  using D = DecoderObject;
  exports["Decoder"] = D::DefineClass(env, "Decoder", {
      D::InstanceMethod<&D::Feed>("feed"),
      D::InstanceMethod<&D::Resume>("resume"),
      D::InstanceMethod<&D::Finish>("finish"),
      D::InstanceMethod<&D::Fail>("fail"),
      D::InstanceMethod<&D::Read>("read"),
      D::InstanceMethod<&D::Findings>("findings"),
      D::InstanceMethod<&D::Close>("close"),
  });
  exports["init"] = Napi::Function::New(env, Init);
  exports["hasElement"] = Napi::Function::New(env, HasElement);
}
