#include "decoder_pass.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

namespace {

// Codecs need some sound to settle, and demuxers may land late.
constexpr double kSeekRunIn = 0.5;
// After an error, sound that is queued inside the pipeline comes out with no longer a break than this.
constexpr std::chrono::milliseconds kDrainPatience{200};
// A pipeline that for this long neither reads nor gives sound, nor waits to, is dead.
constexpr std::chrono::milliseconds kIdlePatience{2000};
// The seconds of sound on an Ogg page, at the lowest rates in use.
constexpr double kLongestPage = 5;
// Less than a frame, and more than Matroska's rounding.
constexpr GstClockTime kLeastLag = 3 * GST_MSECOND;
// In checks that are 100 ms apart.
constexpr int kChecksUntilDead = 10, kChecksWhenCancelled = 100;

// GstAutoplugSelectResult, which has no public header.
enum { kTry = 0, kSkip = 2 };

// Linked by hand because a chained Ogg file replaces its pad midway.
void LinkSound(GstElement*, GstPad* pad, gpointer converter) {
  Owned<GstPad> sink(gst_element_get_static_pad(GST_ELEMENT(converter), "sink"));
  if (!gst_pad_is_linked(sink.get())) gst_pad_link(pad, sink.get());
}

std::optional<double> StreamTimeOf(GstSample* sample) {
  const GstClockTime stamp = GST_BUFFER_PTS(gst_sample_get_buffer(sample));
  const guint64 time = gst_segment_to_stream_time(gst_sample_get_segment(sample), GST_FORMAT_TIME, stamp);
  return GST_CLOCK_TIME_IS_VALID(time) ? std::optional(SecondsOf(time)) : std::nullopt;
}

double SecondsIn(const Chunk& chunk) { return static_cast<double>(FramesOf(chunk.samples)) / chunk.rate; }

bool IsMpegFrame(GstBuffer* buffer) {
  guint8 head[2];
  return gst_buffer_extract(buffer, 0, head, 2) == 2 && head[0] == 0xff && head[1] >= 0xe0;
}

// Writes as much of the header of an MP4 `free` box as falls within the buffer.
void LabelAsFree(GstBuffer* buffer, Range box) {
  guint8 header[8] = {0, 0, 0, 0, 'f', 'r', 'e', 'e'};
  GST_WRITE_UINT32_BE(header, box.length);
  const uint64_t start = GST_BUFFER_OFFSET(buffer);
  const uint64_t from = std::max(start, box.offset);
  const uint64_t to = std::min<uint64_t>(start + gst_buffer_get_size(buffer), box.offset + sizeof header);
  if (from < to) gst_buffer_fill(buffer, from - start, header + (from - box.offset), to - from);
}

std::string Describe(const PassSpec& spec, bool remote) {
  const std::string finder = "decodebin name=finder caps=audio/x-raw expose-all-streams=false ";
  const std::string source = spec.caps.empty() ? "appsrc name=source stream-type=random-access ! " : "appsrc name=source ! ";
  const std::string head = remote ? "uri" + finder : source + (spec.elements.empty() ? finder : spec.elements + " ! ");
  return head + "audioconvert name=converter ! " + kStereoFloats +
         " ! appsink name=sink sync=false enable-last-sample=false";
}

}  // namespace

std::string DecoderPass::Run() {
  std::optional<Pipeline> pipeline;
  std::string failure;
  try {
    pipeline.emplace(Describe(spec_, !decoder_.spec_.uri.empty()), [this] {
      std::lock_guard lock(decoder_.mutex_);
      decoder_.changed_.notify_all();
    });
    Connect(*pipeline);
    if (!spec_.caps.empty() || Preroll(*pipeline)) {
      pipeline->SetState(GST_STATE_PLAYING);
      AwaitEnd(*pipeline);
      pipeline->ThrowOnError();
    }
  } catch (const std::exception& error) {
    failure = error.what();
    if (pipeline) {
      std::lock_guard lock(decoder_.mutex_);
      decoder_.findings_.missing = pipeline->Missing();
    }
  }
  // Frees a thread that waits for ranges, which would hold up the pipeline's end.
  decoder_.Feed({});
  return failure;
}

void DecoderPass::AwaitEnd(Pipeline& pipeline) {
  std::unique_lock lock(decoder_.mutex_);
  const auto over = [&] { return decoder_.done_ || pipeline.Ended(); };
  const auto failed = [&] { return over() || pipeline.Failed(); };
  if (!spec_.caps.empty() || !decoder_.spec_.uri.empty()) return decoder_.changed_.wait(lock, failed);
  unsigned seen;
  const auto moved = [&] { return seen != calls_begun_ || seen != calls_ended_; };
  // A demuxer may give up without a word, as matroskademux does when a seek meets junk.
  do seen = calls_ended_;
  while (!decoder_.changed_.wait_for(lock, kIdlePatience, failed) && moved());
  if (!failed()) throw std::runtime_error("GStreamer stopped reading it");
  if (refused_) return;
  // A demuxer works ahead of the decoder, so good sound may still be on its way when it fails.
  do seen = calls_ended_;
  while (!decoder_.changed_.wait_for(lock, kDrainPatience, over) && moved());
}

void DecoderPass::Connect(Pipeline& pipeline) {
  GstAppSinkCallbacks output{};
  output.new_sample = [](GstAppSink* sink, gpointer data) {
    auto& self = *static_cast<DecoderPass*>(data);
    GstSample* sample = gst_app_sink_pull_sample(sink);
    if (!sample) return GST_FLOW_OK;
    self.calls_begun_++;
    const char* fault = self.refused_ ? "it has stopped" : self.Receive(sample);
    if (fault) self.refused_ = true;
    if (fault) GST_ELEMENT_ERROR(sink, STREAM, DECODE, ("%s", fault), (nullptr));
    self.calls_ended_++;
    gst_sample_unref(sample);
    return fault ? GST_FLOW_ERROR : GST_FLOW_OK;
  };
  output.eos = [](GstAppSink*, gpointer data) {
    auto& self = *static_cast<DecoderPass*>(data);
    self.calls_begun_++;
    if (self.leap_ && !self.IsTooFar(*self.leap_)) self.clock_ = std::max(self.clock_, *self.leap_);
    if (!self.leap_ || self.clock_ >= *self.leap_) self.Release();
    self.calls_ended_++;
  };
  gst_app_sink_set_callbacks(GST_APP_SINK(pipeline.Element("sink").get()), &output, this, nullptr);

  if (auto flac = pipeline.Element("flac")) WatchInput(flac.get());
  if (auto finder = pipeline.Element("finder")) {
    const auto select = +[](GstElement*, GstPad*, GstCaps*, GstElementFactory* factory, gpointer self) -> int {
      return static_cast<DecoderPass*>(self)->Accepts(factory) ? kTry : kSkip;
    };
    g_signal_connect(finder.get(), "autoplug-select", G_CALLBACK(select), this);
    const auto added = +[](GstBin*, GstElement* element, gpointer self) { static_cast<DecoderPass*>(self)->WatchInput(element); };
    g_signal_connect(finder.get(), "element-added", G_CALLBACK(added), this);
    g_signal_connect(finder.get(), "pad-added", G_CALLBACK(LinkSound), pipeline.Element("converter").get());
    const std::string& uri = decoder_.spec_.uri;
    if (!uri.empty()) return g_object_set(finder.get(), "uri", uri.c_str(), nullptr);
  }

  auto element = pipeline.Element("source");
  GstAppSrc* source = GST_APP_SRC(element.get());
  GstAppSrcCallbacks input{};
  input.need_data = [](GstAppSrc* source, guint wanted, gpointer data) {
    auto& self = *static_cast<DecoderPass*>(data);
    self.calls_begun_++;
    GstBuffer* buffer = self.spec_.packet_seconds > 0 ? self.NextPacket() : self.NextBytes(wanted);
    self.calls_ended_++;
    if (buffer) gst_app_src_push_buffer(source, buffer);
    else gst_app_src_end_of_stream(source);
  };
  input.seek_data = [](GstAppSrc*, guint64 offset, gpointer self) -> gboolean {
    static_cast<DecoderPass*>(self)->read_offset_ = offset;
    return TRUE;
  };
  gst_app_src_set_callbacks(source, &input, this, nullptr);
  if (spec_.caps.empty()) return gst_app_src_set_size(source, spec_.part_size);

  GstCaps* caps = gst_caps_from_string(spec_.caps.c_str());
  if (!caps) throw std::runtime_error("bad caps: " + spec_.caps);
  gst_app_src_set_caps(source, caps);
  gst_caps_unref(caps);
  // Packets go straight to a decoder, which takes only a segment in time.
  if (spec_.packets) g_object_set(source, "format", GST_FORMAT_TIME, nullptr);
}

// Both FLAC decoders drop a bad frame without a word, and from then on lag behind their input.
void DecoderPass::WatchInput(GstElement* decoder) {
  const std::string type = G_OBJECT_TYPE_NAME(decoder);
  if (type != "GstFlacDec" && type != "avdec_flac") return;
  const auto note = [](GstPad*, GstPadProbeInfo* info, gpointer self) {
    static_cast<DecoderPass*>(self)->input_stamp_ = GST_BUFFER_PTS(GST_PAD_PROBE_INFO_BUFFER(info));
    return GST_PAD_PROBE_OK;
  };
  Owned<GstPad> pad(gst_element_get_static_pad(decoder, "sink"));
  gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_BUFFER, note, this, nullptr);
}

// Whether decodebin may use an element.
bool DecoderPass::Accepts(GstElementFactory* factory) {
  const char* kind = gst_element_factory_get_metadata(factory, GST_ELEMENT_METADATA_KLASS);
  // These fetch whatever a playlist names, which a file on a stick must not bring about.
  if (decoder_.spec_.uri.empty() && (strstr(kind, "Adaptive") || strstr(kind, "Network"))) return false;
  if (strstr(kind, "Demux")) return true;
  if (strstr(kind, "Video") || strstr(kind, "Image") || strstr(kind, "Subtitle")) return false;
  return !strstr(kind, "Decoder") || decoders_offered_++ >= spec_.decoders_to_pass_over;
}

// Lets the elements read the source's headers, then seeks. False: cancelled meanwhile.
bool DecoderPass::Preroll(Pipeline& pipeline) {
  const bool remote = !decoder_.spec_.uri.empty();
  pipeline.SetState(GST_STATE_PAUSED);
  // Stopping decodebin while it plugs a demuxer can restart the source, so even a cancelled one gets time to finish.
  int cancelled = 0, idle = 0;
  while (gst_element_get_state(pipeline.get(), nullptr, nullptr, 100 * GST_MSECOND) == GST_STATE_CHANGE_ASYNC) {
    pipeline.ThrowOnError();
    // decodebin swallows the error of an element that fails while it is being plugged, and then waits for ever.
    idle = remote || pipeline.HasRunningThread() ? 0 : idle + 1;
    if (idle == kChecksUntilDead) throw std::runtime_error("GStreamer gave up on its headers");
    std::lock_guard lock(decoder_.mutex_);
    if (decoder_.done_ && ++cancelled == kChecksWhenCancelled) return false;
  }
  pipeline.ThrowOnError();
  if (std::lock_guard lock(decoder_.mutex_); decoder_.done_) return false;
  gint64 duration = -1;
  if (gst_element_query_duration(pipeline.get(), GST_FORMAT_TIME, &duration) && duration > 0) {
    std::lock_guard lock(decoder_.mutex_);
    decoder_.findings_.duration = SecondsOf(duration);
  }
  // In HLS the first sound is commonly stamped most of a second after zero.
  if (remote) {
    if (GstSample* first = gst_app_sink_try_pull_preroll(GST_APP_SINK(pipeline.Element("sink").get()), 0)) {
      origin_ = StreamTimeOf(first).value_or(0);
      gst_sample_unref(first);
    }
  }
  // Where the seek is refused, decoding from the start reaches the same place.
  if (const double target = spec_.skip + spec_.origin - kSeekRunIn; target > 0 && spec_.stamp_tolerance > 0) {
    gst_element_seek_simple(pipeline.get(), GST_FORMAT_TIME, GstSeekFlags(GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE),
                            target * GST_SECOND);
  }
  return true;
}

// Null at the end.
GstBuffer* DecoderPass::NextBytes(size_t wanted) {
  if (!spec_.caps.empty()) {
    const std::optional<Range> range = decoder_.NextRange(spec_.packets);
    return range ? decoder_.Read(*range) : nullptr;
  }
  if (read_offset_ >= spec_.part_size) return nullptr;
  const uint64_t length = std::min<uint64_t>(wanted, spec_.part_size - read_offset_);
  GstBuffer* buffer = decoder_.Read({spec_.part_start + read_offset_, length});
  if (!buffer) return nullptr;
  GST_BUFFER_OFFSET(buffer) = read_offset_;
  for (const Range& box : spec_.free_boxes) LabelAsFree(buffer, box);
  read_offset_ += length;
  return buffer;
}

// Null at the end, and at a bad packet. Decoders drop those without a word, but they run on the thread that asks
// for the next packet, so by now the last one has given all its sound. The MPEG parser holds frames back, so there
// the packet itself is looked at.
GstBuffer* DecoderPass::NextPacket() {
  if (!spec_.mpeg_packets && packets_taken_ > 0 && packet_sound_ == 0 && !PassOverPacket()) return nullptr;
  packet_sound_ = 0;
  while (GstBuffer* buffer = NextBytes(0)) {
    packets_taken_++;
    if (!spec_.mpeg_packets || IsMpegFrame(buffer)) return buffer;
    gst_buffer_unref(buffer);
    if (!PassOverPacket()) break;
  }
  return nullptr;
}

// Counts the latest packet as if it had been decoded. False if any of its sound was to be heard.
bool DecoderPass::PassOverPacket() {
  if ((packets_taken_ - 0.01) * spec_.packet_seconds > spec_.skip) return false;
  clock_ += spec_.packet_seconds;
  return true;
}

// Returns why the pass can't go on, or null.
const char* DecoderPass::Receive(GstSample* sample) {
  GstBuffer* buffer = gst_sample_get_buffer(sample);
  Chunk chunk;
  gst_structure_get_int(gst_caps_get_structure(gst_sample_get_caps(sample), 0), "rate", &chunk.rate);
  chunk.samples.resize(gst_buffer_get_size(buffer) / sizeof(float));
  if (chunk.rate <= 0 || chunk.samples.empty()) return nullptr;
  gst_buffer_extract(buffer, 0, chunk.samples.data(), chunk.samples.size() * sizeof(float));

  if (spec_.packet_seconds > 0 && !spec_.mpeg_packets) {
    // libav may find several frames in one packet of junk.
    if (packet_sound_ > 0.99 * spec_.packet_seconds) return nullptr;
    packet_sound_ += SecondsIn(chunk);
  }
  const GstClockTime stamp = GST_BUFFER_PTS(buffer);
  if (GST_CLOCK_TIME_IS_VALID(input_stamp_) && stamp + kLeastLag < input_stamp_) return "a frame is damaged";
  if (const auto time = spec_.stamp_tolerance > 0 ? StreamTimeOf(sample) : std::nullopt) {
    const bool after_break = spec_.stamps_follow_pages && GST_BUFFER_IS_DISCONT(buffer);
    return FollowStamp(std::move(chunk), *time, after_break) ? nullptr : "its time stamps leap";
  }
  Release();
  Deliver(std::move(chunk));
  return nullptr;
}

// Stamps find the first sample that is wanted. From there on samples are counted, unless the stamps run ahead.
// False where they leap further than the pass may follow.
bool DecoderPass::FollowStamp(Chunk chunk, double stamp, bool after_break) {
  if (!std::exchange(stamped_, true)) {
    // Some versions of flacparse count from the first frame that they are fed.
    const bool counts_afresh = !spec_.caps.empty() && stamp < origin_;
    if (counts_afresh || (spec_.skip == 0 && !spec_.anchored)) origin_ = stamp;
  }
  const double time = stamp - origin_;
  // A leap is believed once a second stamp bears it out, because junk can spoil a single one.
  if (leap_ && std::abs(*leap_ + held_seconds_ - time) < spec_.stamp_tolerance) {
    if (IsTooFar(*leap_)) return false;
    clock_ = std::max(clock_, *leap_);
    Release();
  }
  const double counted = clock_ + held_seconds_;
  const bool leaps = time > std::max(counted, spec_.skip) + spec_.stamp_tolerance;
  if (leaps) leap_ = time - held_seconds_;
  // After a break, oggdemux counts on as if nothing were lost until the page ends, so that sound waits for its time.
  if (leaps || !held_.empty() || (after_break && landed_)) {
    held_seconds_ += SecondsIn(chunk);
    held_.push_back(std::move(chunk));
    if (held_seconds_ > (leaps ? 2 : 1) * kLongestPage) Release();
    return true;
  }
  if (!landed_) clock_ = std::min(time, spec_.skip);
  Deliver(std::move(chunk));
  return true;
}

bool DecoderPass::IsTooFar(double leap) const {
  return spec_.longest_leap > 0 && leap > std::max(clock_, spec_.skip) + spec_.longest_leap;
}

void DecoderPass::Release() {
  for (Chunk& chunk : std::exchange(held_, {})) Deliver(std::move(chunk));
  held_seconds_ = 0;
  leap_.reset();
}

// Drops what comes before `spec_.skip`, and hands on the rest with its time in the clip.
void DecoderPass::Deliver(Chunk chunk) {
  const double frames = FramesOf(chunk.samples);
  const double early = landed_ ? 0 : std::clamp(std::round((spec_.skip - clock_) * chunk.rate), 0.0, frames);
  chunk.at = spec_.at + clock_ + early / chunk.rate - spec_.skip;
  clock_ += frames / chunk.rate;
  if (early == frames) return;
  landed_ = true;
  chunk.samples.erase(chunk.samples.begin(), chunk.samples.begin() + static_cast<size_t>(early) * kChannels);
  decoder_.Add(std::move(chunk));
}
