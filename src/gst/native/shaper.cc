#include "shaper.h"

#include <algorithm>
#include <cmath>

Shaper::Shaper(const RunSpec& spec, std::optional<float> level) : speed_(spec.speed) {
  if (spec.skip_silence) shortener_.emplace();
  if (spec.levelling) leveller_.emplace(level);
  if (shortener_ || leveller_) meter_.emplace();
  if (speed_ == 1) return;
  tempo_.emplace("scaletempo name=inlet ! appsink name=sink sync=false async=false enable-last-sample=false");
  GstAppSinkCallbacks output{};
  output.new_sample = [](GstAppSink* sink, gpointer data) {
    Samples& ready = *static_cast<Samples*>(data);
    GstSample* sample = gst_app_sink_pull_sample(sink);
    GstBuffer* buffer = gst_sample_get_buffer(sample);
    const size_t bytes = gst_buffer_get_size(buffer), end = ready.size();
    ready.resize(end + bytes / sizeof(float));
    if (bytes > 0) gst_buffer_extract(buffer, 0, ready.data() + end, bytes);
    gst_sample_unref(sample);
    return GST_FLOW_OK;
  };
  gst_app_sink_set_callbacks(GST_APP_SINK(tempo_->Element("sink").get()), &output, &ready_, nullptr);
  tempo_->SetState(GST_STATE_PLAYING);
  tempo_inlet_.emplace(*tempo_, speed_);
}

void Shaper::Add(const Chunk& chunk) {
  if (chunk.rate != rate_) {
    DrainResampler();
    rate_ = chunk.rate;
    if (rate_ != kRate) {
      constexpr auto kMethod = GST_AUDIO_RESAMPLER_METHOD_KAISER;
      GstStructure* options = gst_structure_new_empty("options");
      gst_audio_resampler_options_set_quality(kMethod, GST_AUDIO_RESAMPLER_QUALITY_DEFAULT, rate_, kRate, options);
      resampler_.reset(gst_audio_resampler_new(kMethod, GST_AUDIO_RESAMPLER_FLAG_NONE, GST_AUDIO_FORMAT_F32, kChannels,
                                               rate_, kRate, options));
      gst_structure_free(options);
    }
  }
  seconds_added_ += static_cast<double>(FramesOf(chunk.samples)) / rate_;
  if (resampler_) Shape(Resample(chunk.samples));
  else Shape(chunk.samples);
}

Samples Shaper::Resample(const Samples& samples) {
  Samples result(gst_audio_resampler_get_out_frames(resampler_.get(), FramesOf(samples)) * kChannels);
  gpointer in[] = {const_cast<float*>(samples.data())}, out[] = {result.data()};
  gst_audio_resampler_resample(resampler_.get(), in, FramesOf(samples), out, FramesOf(result));
  return result;
}

void Shaper::DrainResampler() {
  if (!resampler_) return;
  Samples tail = Resample(Samples(gst_audio_resampler_get_max_latency(resampler_.get()) * 2 * kChannels));
  tail.resize(std::max(0.0, std::round(seconds_added_ * kRate) - frames_resampled_) * kChannels);
  resampler_.reset();
  Shape(tail);
}

void Shaper::Shape(const Samples& samples) {
  frames_resampled_ += FramesOf(samples);
  if (!meter_) return Stretch(samples);
  Level(shortener_ ? shortener_->Add(meter_->Add(samples)) : meter_->Add(samples));
}

void Shaper::Level(Blocks blocks) { Stretch(leveller_ ? leveller_->Add(std::move(blocks)) : std::move(blocks)); }

bool Shaper::ReleaseLevelled() {
  const Blocks blocks = leveller_ ? leveller_->Release(BlocksIn(0.2)) : Blocks();
  Stretch(blocks);
  return !blocks.empty();
}

bool Shaper::ReleasePause() {
  Blocks blocks = shortener_ ? shortener_->Release() : Blocks();
  if (blocks.empty()) return false;
  Level(std::move(blocks));
  return true;
}

void Shaper::Stretch(const Blocks& blocks) {
  for (const Block& block : blocks) Stretch(block.samples);
}

void Shaper::Stretch(const Samples& samples) {
  if (samples.empty()) return;
  if (tempo_inlet_) tempo_inlet_->Push(samples, gst_util_uint64_scale(frames_kept_, GST_SECOND, kRate), false);
  else ready_.insert(ready_.end(), samples.begin(), samples.end());
  frames_kept_ += FramesOf(samples);
}

void Shaper::Drain() {
  DrainResampler();
  ReleasePause();
  if (meter_) Level(meter_->Drain());
  if (leveller_) Stretch(leveller_->Release(SIZE_MAX));
  if (!tempo_inlet_) return;
  const double frames = std::round(frames_kept_ / speed_);
  // scaletempo never gives up its last strides, so push them out with silence and cut that off again.
  Stretch(Samples(kRate / 4 * kChannels));
  ready_.resize(std::max(0.0, frames - frames_taken_) * kChannels);
}

Samples Shaper::Take(size_t frames) {
  const auto end = ready_.begin() + std::min(frames * kChannels, ready_.size());
  Samples taken(ready_.begin(), end);
  ready_.erase(ready_.begin(), end);
  frames_taken_ += FramesOf(taken);
  return taken;
}
