#include "speaker.h"

#include <gst/audio/audio.h>

#include <algorithm>
#include <cstring>

#include "loudness.h"

namespace {

// All that is buffered is heard before a pause is, so the buffer is shorter than GStreamer's 200 ms.
constexpr gint64 kBufferMicroseconds = 120000, kPeriodMicroseconds = 30000;
// A device normally paces us by blocking. This bounds one that doesn't.
constexpr double kMostAhead = 5;
constexpr double kRestartMargin = 0.06, kFileSlack = 0.25;
// Sound this close to being played is left as it is, since a replacement might come too late.
constexpr double kRewindMargin = 0.01;
constexpr size_t kRecentFrames = kRate * 3 / 10;

std::string Describe(const std::string& description) {
  return "audioconvert name=inlet dithering=none ! " + description;
}

void SetUnlessGiven(GstElement* element, const char* name, gint64 value) {
  gint64 current = 0;
  g_object_get(element, name, &current, nullptr);
  const GParamSpec* property = g_object_class_find_property(G_OBJECT_GET_CLASS(element), name);
  if (current == G_PARAM_SPEC_INT64(property)->default_value) g_object_set(element, name, value, nullptr);
}

}  // namespace

void Speaker::Parse(const std::string& description) { Pipeline pipeline(Describe(description)); }

Speaker::Speaker(const std::string& description) : pipeline_(Describe(description)) {
  pipeline_.SetState(GST_STATE_READY);
  // autoaudiosink stands in a fake where it finds no device, and the book would run on unheard.
  if (pipeline_.Element("fake-audio-sink")) throw std::runtime_error("autoaudiosink found no device");

  GstIterator* elements = gst_bin_iterate_recurse(GST_BIN(pipeline_.get()));
  gst_iterator_foreach(
      elements,
      [](const GValue* item, gpointer data) {
        auto& self = *static_cast<Speaker*>(data);
        GstElement* element = GST_ELEMENT(g_value_get_object(item));
        const char* kind = gst_element_get_metadata(element, GST_ELEMENT_METADATA_KLASS);
        if (kind && strstr(kind, "Sink") && strstr(kind, "Audio")) self.device_ = true;
        if (!GST_IS_AUDIO_BASE_SINK(element)) return;
        self.timed_sink_.reset(GST_ELEMENT(gst_object_ref(element)));
        SetUnlessGiven(element, "buffer-time", kBufferMicroseconds);
        SetUnlessGiven(element, "latency-time", kPeriodMicroseconds);
      },
      this);
  gst_iterator_free(elements);

  pipeline_.SetState(GST_STATE_PLAYING);
  inlet_.emplace(pipeline_, 1);
  if (!device_) return;
  // Any event takes the format ahead of it. So a device that opens but can't be set up fails here, and is passed over.
  gst_pad_push_event(Pad().get(), gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM, gst_structure_new_empty("lytte")));
  pipeline_.ThrowOnError();
}

double Speaker::Now() const {
  GstState state = GST_STATE_NULL;
  gst_element_get_state(pipeline_.get(), &state, nullptr, 0);
  Owned<GstClock> clock(gst_element_get_clock(pipeline_.get()));
  if (state != GST_STATE_PLAYING || !clock) return -1;
  return SecondsOf(gst_clock_get_time(clock.get())) - SecondsOf(gst_element_get_base_time(pipeline_.get()));
}

double Speaker::Write(const Samples& samples) {
  const double now = Now();
  double time = static_cast<double>(next_frame_) / kRate;
  // A sink drops what comes late. After a stall, move the sound to where it will still be heard.
  const bool late = now > time + (device_ ? 0 : kFileSlack);
  if (late) {
    next_frame_ = (now + (device_ ? kRestartMargin : 0)) * kRate;
    time = static_cast<double>(next_frame_) / kRate;
  }
  const double early = time - std::max(now, 0.0) - (device_ ? kMostAhead : 0);
  if (early > 0) g_usleep(std::min(early, 0.1) * G_USEC_PER_SEC);
  if (late) recent_.clear();
  Push(samples, late && device_);
  return time;
}

void Speaker::Push(const Samples& samples, bool discontinuous) {
  inlet_->Push(samples, gst_util_uint64_scale(next_frame_, GST_SECOND, kRate), discontinuous);
  next_frame_ += FramesOf(samples);
  if (!timed_sink_) return;
  recent_.insert(recent_.end(), samples.begin(), samples.end());
  if (FramesOf(recent_) > 2 * kRecentFrames) recent_.erase(recent_.begin(), recent_.end() - kRecentFrames * kChannels);
}

// How many of the last frames can still be written over.
size_t Speaker::ReplaceableFrames() const {
  const double now = Now();
  if (!timed_sink_ || now < 0 || !gst_base_sink_get_sync(GST_BASE_SINK(timed_sink_.get()))) return 0;
  GstAudioRingBuffer* ring = GST_AUDIO_BASE_SINK(timed_sink_.get())->ringbuffer;
  // A resampler starts afresh at a break in time, and that would click.
  if (!ring || GST_AUDIO_INFO_RATE(&ring->spec.info) != kRate) return 0;
  double earliest = now + kRewindMargin;
  // Such a sink, as ALSA's is, copies period after period to the device, and can't take those back.
  if (GST_IS_AUDIO_SINK(timed_sink_.get())) {
    earliest += kRewindMargin + static_cast<double>(gst_audio_ring_buffer_delay(ring) + ring->samples_per_seg) / kRate;
  }
  // What lies further back than the buffer is long has left it, and is on its way over a link such as Bluetooth.
  const size_t buffered = std::min<size_t>((ring->spec.segtotal + 1) * ring->samples_per_seg, FramesOf(recent_));
  return std::clamp<double>(next_frame_ - earliest * kRate, 0, buffered);
}

bool Speaker::Rewind() {
  const size_t fade_frames = Loudness::kFadeSeconds * kRate;
  size_t replaced = ReplaceableFrames();
  if (replaced < 2 * fade_frames) return false;
  // A full sound server takes no write at all until it has room, and the fade would then come late. So one frame is
  // first written over itself. That does the waiting if there is any, and has the server give up what follows.
  const auto probe = recent_.end() - replaced * kChannels;
  inlet_->Push(Samples(probe, probe + kChannels), gst_util_uint64_scale(next_frame_ - replaced, GST_SECOND, kRate), true);
  replaced = std::clamp(ReplaceableFrames(), fade_frames, replaced - 1);

  const auto cut = recent_.end() - replaced * kChannels;
  Samples tail(cut, cut + fade_frames * kChannels);
  Fade(tail, false);
  recent_.erase(cut, recent_.end());
  next_frame_ -= replaced;
  Push(tail, true);
  return true;
}

void Speaker::End() {
  if (device_ || next_frame_ == 0) return;
  inlet_->End();
  for (int i = 0; i < 200 && !pipeline_.Ended() && !pipeline_.Failed(); i++) g_usleep(5000);
}
