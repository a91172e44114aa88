#include "decoder.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <thread>

namespace {

// Decoding in bursts between these two levels wakes the threads seldom, and rides out a slow read.
constexpr size_t kFullFrames = 3 * kRate, kLowFrames = 2 * kRate;
constexpr size_t kFewRanges = 256;
// Codecs need some sound to settle, and demuxers may land late.
constexpr double kSeekRunIn = 0.5;

// GstAutoplugSelectResult, which has no public header.
enum { kTry = 0, kSkip = 2 };

int SelectElement(GstElement*, GstPad*, GstCaps*, GstElementFactory* factory, gpointer remote) {
  const char* kind = gst_element_factory_get_metadata(factory, GST_ELEMENT_METADATA_KLASS);
  // These fetch whatever a playlist names, which a file on a stick must not bring about.
  if (!remote && (strstr(kind, "Adaptive") || strstr(kind, "Network"))) return kSkip;
  const bool pictures = strstr(kind, "Video") || strstr(kind, "Image") || strstr(kind, "Subtitle");
  return pictures && !strstr(kind, "Demux") ? kSkip : kTry;
}

// Linked by hand because a chained Ogg file replaces its pad midway.
void LinkSound(GstElement*, GstPad* pad, gpointer converter) {
  Owned<GstPad> sink(gst_element_get_static_pad(GST_ELEMENT(converter), "sink"));
  if (!gst_pad_is_linked(sink.get())) gst_pad_link(pad, sink.get());
}

std::optional<double> StreamTimeOf(GstSample* sample) {
  const guint64 time =
      gst_segment_to_stream_time(gst_sample_get_segment(sample), GST_FORMAT_TIME, GST_BUFFER_PTS(gst_sample_get_buffer(sample)));
  return GST_CLOCK_TIME_IS_VALID(time) ? std::optional(SecondsOf(time)) : std::nullopt;
}

std::string Describe(const DecoderSpec& spec) {
  const std::string finder = "decodebin name=finder caps=audio/x-raw expose-all-streams=false ";
  const std::string source = spec.caps.empty() ? "appsrc name=source stream-type=random-access ! " : "appsrc name=source ! ";
  const std::string head = !spec.uri.empty() ? "uri" + finder : source + (spec.elements.empty() ? finder : spec.elements + " ! ");
  return head + "audioconvert name=converter ! " + kStereoFloats +
         " ! appsink name=sink sync=false enable-last-sample=false";
}

}  // namespace

std::shared_ptr<Decoder> Decoder::Start(DecoderSpec spec, std::function<void()> hungry) {
  std::shared_ptr<Decoder> decoder(new Decoder(std::move(spec), std::move(hungry)));
  // Detached: a read from a dying stick may never return, and nobody must wait for it.
  std::thread([decoder] {
    decoder->Decode();
    decoder->file_.reset();
  }).detach();
  return decoder;
}

void Decoder::Decode() {
  std::optional<Pipeline> pipeline;
  try {
    if (spec_.uri.empty()) file_.emplace(spec_.path, spec_.start, spec_.size);
    pipeline.emplace(Describe(spec_), [this] {
      std::lock_guard lock(mutex_);
      changed_.notify_all();
    });
    Connect(*pipeline);
    if (spec_.caps.empty() && !Preroll(*pipeline)) return;
    pipeline->SetState(GST_STATE_PLAYING);
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return done_ || pipeline->Failed() || pipeline->Ended(); });
    lock.unlock();
    pipeline->ThrowOnError();
    Finish();
  } catch (const std::exception& error) {
    if (pipeline) {
      std::lock_guard lock(mutex_);
      findings_.missing = pipeline->Missing();
    }
    Fail(error.what());
  }
}

void Decoder::Connect(Pipeline& pipeline) {
  GstAppSinkCallbacks output{};
  output.new_sample = [](GstAppSink* sink, gpointer self) {
    if (GstSample* sample = gst_app_sink_pull_sample(sink)) {
      static_cast<Decoder*>(self)->Receive(sample);
      gst_sample_unref(sample);
    }
    return GST_FLOW_OK;
  };
  gst_app_sink_set_callbacks(GST_APP_SINK(pipeline.Element("sink").get()), &output, this, nullptr);

  if (auto finder = pipeline.Element("finder")) {
    g_signal_connect(finder.get(), "autoplug-select", G_CALLBACK(SelectElement), GINT_TO_POINTER(!spec_.uri.empty()));
    g_signal_connect(finder.get(), "pad-added", G_CALLBACK(LinkSound), pipeline.Element("converter").get());
    if (!spec_.uri.empty()) return g_object_set(finder.get(), "uri", spec_.uri.c_str(), nullptr);
  }

  auto element = pipeline.Element("source");
  GstAppSrc* source = GST_APP_SRC(element.get());
  GstAppSrcCallbacks input{};
  input.need_data = [](GstAppSrc* source, guint wanted, gpointer self) {
    static_cast<Decoder*>(self)->Supply(source, wanted);
  };
  input.seek_data = [](GstAppSrc*, guint64 offset, gpointer self) -> gboolean {
    static_cast<Decoder*>(self)->read_offset_ = offset;
    return TRUE;
  };
  gst_app_src_set_callbacks(source, &input, this, nullptr);
  if (spec_.caps.empty()) return gst_app_src_set_size(source, spec_.size);

  GstCaps* caps = gst_caps_from_string(spec_.caps.c_str());
  if (!caps) throw std::runtime_error("bad caps: " + spec_.caps);
  gst_app_src_set_caps(source, caps);
  gst_caps_unref(caps);
  // Packets go straight to a decoder, which takes only a segment in time.
  if (spec_.packets) g_object_set(source, "format", GST_FORMAT_TIME, nullptr);
}

// Lets the elements read the source's headers, then seeks. False: cancelled meanwhile.
bool Decoder::Preroll(Pipeline& pipeline) {
  pipeline.SetState(GST_STATE_PAUSED);
  // Stopping decodebin while it plugs a demuxer can restart the source, so even a cancelled one gets time to finish.
  int graces = 100;
  while (gst_element_get_state(pipeline.get(), nullptr, nullptr, 100 * GST_MSECOND) == GST_STATE_CHANGE_ASYNC) {
    pipeline.ThrowOnError();
    std::lock_guard lock(mutex_);
    if (done_ && --graces == 0) return false;
  }
  pipeline.ThrowOnError();
  if (std::lock_guard lock(mutex_); done_) return false;
  gint64 duration = -1;
  if (gst_element_query_duration(pipeline.get(), GST_FORMAT_TIME, &duration) && duration > 0) {
    std::lock_guard lock(mutex_);
    findings_.duration = SecondsOf(duration);
  }
  // In HLS the first sound is commonly stamped most of a second after zero.
  if (!spec_.uri.empty()) {
    if (GstSample* first = gst_app_sink_try_pull_preroll(GST_APP_SINK(pipeline.Element("sink").get()), 0)) {
      origin_ = StreamTimeOf(first).value_or(0);
      gst_sample_unref(first);
    }
  }
  // Where the seek is refused, decoding from the start reaches the same place.
  if (spec_.skip > kSeekRunIn) {
    gst_element_seek_simple(pipeline.get(), GST_FORMAT_TIME, GstSeekFlags(GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE),
                            (spec_.skip - kSeekRunIn) * GST_SECOND);
  }
  return true;
}

std::optional<Range> Decoder::NextRange() {
  std::unique_lock lock(mutex_);
  if (ranges_.size() < kFewRanges && !asked_ && !fed_all_) {
    asked_ = true;
    hungry_();
  }
  changed_.wait(lock, [&] { return done_ || fed_all_ || !ranges_.empty(); });
  if (done_ || ranges_.empty()) return std::nullopt;
  Range& first = ranges_.front();
  const Range piece{first.offset, spec_.packets ? first.length : std::min<uint64_t>(first.length, FileReader::kBlock)};
  first = {first.offset + piece.length, first.length - piece.length};
  if (first.length == 0) ranges_.pop_front();
  return piece;
}

void Decoder::Supply(GstAppSrc* source, size_t wanted) {
  try {
    std::optional<Range> range;
    if (!spec_.caps.empty()) {
      range = NextRange();
    } else if (read_offset_ < spec_.size) {
      range = Range{read_offset_, std::min<uint64_t>(wanted, spec_.size - read_offset_)};
      read_offset_ += range->length;
    }
    if (range) {
      GstBuffer* buffer = file_->Read(range->offset, range->length);
      if (spec_.caps.empty()) GST_BUFFER_OFFSET(buffer) = range->offset;
      gst_app_src_push_buffer(source, buffer);
      return;
    }
  } catch (const std::exception& error) {
    Fail(error.what());
  }
  gst_app_src_end_of_stream(source);
}

void Decoder::Receive(GstSample* sample) {
  GstBuffer* buffer = gst_sample_get_buffer(sample);
  Chunk chunk;
  gst_structure_get_int(gst_caps_get_structure(gst_sample_get_caps(sample), 0), "rate", &chunk.rate);
  if (chunk.rate <= 0) return;
  constexpr size_t kFrameBytes = kChannels * sizeof(float);
  const double frames = gst_buffer_get_size(buffer) / kFrameBytes;

  double first = 0;
  if (kept_ == 0 && spec_.skip > 0) {
    if (const auto time = spec_.caps.empty() ? StreamTimeOf(sample) : std::nullopt) dropped_ = *time - origin_;
    first = std::clamp(std::round((spec_.skip - dropped_) * chunk.rate), 0.0, frames);
    dropped_ += first / chunk.rate;
  }
  const double wanted = spec_.length ? std::max(0.0, std::round((*spec_.length - kept_) * chunk.rate)) : INFINITY;
  const size_t count = std::min(frames - first, wanted);
  kept_ += static_cast<double>(count) / chunk.rate;

  if (count > 0) {
    chunk.samples.resize(count * kChannels);
    gst_buffer_extract(buffer, first * kFrameBytes, chunk.samples.data(), count * kFrameBytes);
    std::unique_lock lock(mutex_);
    if (buffered_frames_ >= kFullFrames) room_.wait(lock, [&] { return done_ || buffered_frames_ <= kLowFrames; });
    if (done_) return;
    buffered_frames_ += count;
    chunks_.push_back(std::move(chunk));
    if (chunks_.size() == 1) changed_.notify_all();
  }
  if (count == wanted) Finish();
}

void Decoder::Feed(const std::vector<Range>& ranges) {
  std::lock_guard lock(mutex_);
  ranges_.insert(ranges_.end(), ranges.begin(), ranges.end());
  fed_all_ = ranges.empty();
  asked_ = false;
  changed_.notify_all();
}

void Decoder::Fail(const std::string& reason) {
  std::lock_guard lock(mutex_);
  if (!done_) findings_.error = reason;
  done_ = true;
  changed_.notify_all();
  room_.notify_all();
}

void Decoder::Finish() { Fail(""); }

void Decoder::Cancel() {
  Fail("cancelled");
  std::lock_guard lock(mutex_);
  // Only a garbage collection frees the decoder itself, so give its memory back now.
  if (!chunks_.empty()) findings_.error = "cancelled";
  chunks_ = {};
  ranges_ = {};
  buffered_frames_ = 0;
}

Decoder::Result Decoder::Take(Chunk& chunk, std::chrono::milliseconds patience) {
  std::unique_lock lock(mutex_);
  if (!changed_.wait_for(lock, patience, [&] { return done_ || !chunks_.empty(); })) return Result::kWaiting;
  if (chunks_.empty()) return findings_.error.empty() ? Result::kEnd : Result::kFailed;
  chunk = std::move(chunks_.front());
  chunks_.pop_front();
  buffered_frames_ -= FramesOf(chunk.samples);
  if (buffered_frames_ <= kLowFrames) room_.notify_all();
  return Result::kChunk;
}

Decoder::Findings Decoder::Report() {
  std::lock_guard lock(mutex_);
  return findings_;
}
