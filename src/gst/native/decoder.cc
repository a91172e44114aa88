#include "decoder.h"

#include <algorithm>
#include <cmath>
#include <thread>
#include <utility>

#include "decoder_pass.h"

namespace {

// Decoding in bursts between these two levels wakes the threads seldom, and rides out a slow read.
constexpr size_t kFullFrames = 3 * kRate, kLowFrames = 2 * kRate;
constexpr size_t kFewRanges = 256;
// Missing sound is replaced by silence up to this long, and the rest is jumped. Under the shortest, it is rounding.
constexpr double kShortestGap = 0.002, kLongestPause = 0.5;

}  // namespace

std::shared_ptr<Decoder> Decoder::Start(DecoderSpec spec, PassSpec first, std::function<void(DecoderEvent)> emit) {
  std::shared_ptr<Decoder> decoder(new Decoder(std::move(spec), std::move(first), std::move(emit)));
  // Detached: a read from a dying stick may never return, and nobody must wait for it.
  std::thread([decoder] {
    decoder->RunPasses();
    decoder->file_.reset();
  }).detach();
  return decoder;
}

void Decoder::RunPasses() {
  try {
    if (spec_.uri.empty()) file_.emplace(spec_.path, spec_.start, spec_.size);
  } catch (const std::exception& error) {
    return FailToRead(error.what());
  }
  std::unique_lock lock(mutex_);
  for (;;) {
    changed_.wait(lock, [&] { return done_ || next_pass_; });
    if (done_) return;
    const PassSpec pass = *std::exchange(next_pass_, std::nullopt);
    lock.unlock();
    const std::string error = DecoderPass(*this, pass).Run();
    lock.lock();
    if (!done_) emit_({"stopped", reached_, 0, 0, error});
  }
}

void Decoder::Resume(PassSpec next) {
  std::lock_guard lock(mutex_);
  next_pass_ = std::move(next);
  ranges_ = {};
  asked_ = fed_all_ = false;
  changed_.notify_all();
}

std::optional<Range> Decoder::NextRange(bool whole) {
  std::unique_lock lock(mutex_);
  if (ranges_.size() < kFewRanges && !asked_ && !fed_all_) {
    asked_ = true;
    emit_({"hungry"});
  }
  changed_.wait(lock, [&] { return done_ || fed_all_ || !ranges_.empty(); });
  if (done_ || ranges_.empty()) return std::nullopt;
  Range& first = ranges_.front();
  const Range piece{first.offset, whole ? first.length : std::min<uint64_t>(first.length, FileReader::kBlock)};
  first = {first.offset + piece.length, first.length - piece.length};
  if (first.length == 0) ranges_.pop_front();
  return piece;
}

GstBuffer* Decoder::Read(Range range) {
  try {
    GstBuffer* buffer = file_->Read(range.offset, range.length);
    std::lock_guard lock(mutex_);
    findings_.bytes_since_sound += range.length;
    return buffer;
  } catch (const std::exception& error) {
    FailToRead(error.what());
    return nullptr;
  }
}

// Takes a chunk that begins where the last one ended, or later, and ends the clip at its length.
void Decoder::Add(Chunk chunk) {
  const double end = spec_.length.value_or(INFINITY);
  if (const double lost = std::min(chunk.at, end) - reached_; lost > kShortestGap) {
    const size_t frames = std::min(lost, kLongestPause) * chunk.rate;
    emit_({"gap", reached_, lost, static_cast<double>(frames) / chunk.rate});
    Queue({chunk.rate, Samples(frames * kChannels), reached_});
    reached_ += lost;
  }
  const double wanted = std::max(0.0, std::round((end - reached_) * chunk.rate));
  const size_t count = std::min<double>(FramesOf(chunk.samples), wanted);
  chunk.samples.resize(count * kChannels);
  chunk.at = reached_;
  reached_ += static_cast<double>(count) / chunk.rate;
  if (count > 0) Queue(std::move(chunk));
  if (count == wanted) Finish();
}

void Decoder::Queue(Chunk chunk) {
  std::unique_lock lock(mutex_);
  findings_.bytes_since_sound = 0;
  if (buffered_frames_ >= kFullFrames) room_.wait(lock, [&] { return done_ || buffered_frames_ <= kLowFrames; });
  if (done_) return;
  buffered_frames_ += FramesOf(chunk.samples);
  chunks_.push_back(std::move(chunk));
  if (chunks_.size() == 1) changed_.notify_all();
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

void Decoder::FailToRead(const std::string& reason) {
  {
    std::lock_guard lock(mutex_);
    if (!done_) findings_.unreadable = true;
  }
  Fail(reason);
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
