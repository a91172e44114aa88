#include "engine.h"

#include <thread>

namespace {

constexpr size_t kPieceFrames = kRate * 30 / 1000;
constexpr size_t kFadeFrames = Loudness::kFadeSeconds * kRate;
// How long to wait for a decoder before silence goes out in its place.
constexpr std::chrono::milliseconds kPatience{15};
// A write slower than `kBlocked` has waited for room. The next would then wait a little longer than `kUntilRoom`.
constexpr std::chrono::milliseconds kBlocked{1}, kUntilRoom{25};
// With less than this in the sink, a slow write is a sign of a busy machine and not of a full buffer.
constexpr double kFullSeconds = 0.11;
// A run that ends by itself, such as a prompt, is often followed at once by another.
constexpr double kLingerAfterEnd = 0.3;

}  // namespace

std::shared_ptr<Engine> Engine::Start(std::function<void(Event)> emit) {
  std::shared_ptr<Engine> engine(new Engine(std::move(emit)));
  std::thread([engine] { engine->Work(); }).detach();
  return engine;
}

void Engine::DropRun() {
  if (run_) {
    for (auto& decoder : run_->decoders) decoder->Cancel();
  }
  run_.reset();
  owes_silent_ = true;
  changed_.notify_all();
}

void Engine::Begin(RunSpec spec) {
  std::lock_guard lock(mutex_);
  DropRun();
  final_position_.reset();
  last_run_ = spec.id;
  run_ = std::make_shared<Run>();
  run_->spec = std::move(spec);
}

void Engine::Append(std::shared_ptr<Decoder> decoder) {
  std::lock_guard lock(mutex_);
  if (!run_) {
    if (decoder) decoder->Cancel();
  } else if (decoder) {
    run_->decoders.push_back(std::move(decoder));
  } else {
    run_->complete = true;
  }
  changed_.notify_all();
}

std::optional<Position> Engine::Cut() {
  std::lock_guard lock(mutex_);
  std::optional<Position> position = std::exchange(final_position_, std::nullopt);
  if (run_ && run_->frames_written > 0) position = run_->At(run_->frames_written);
  DropRun();
  return position;
}

void Engine::SetGain(double gain, double seconds) {
  std::lock_guard lock(mutex_);
  if (!run_) return;
  run_->spec.gain = gain;
  run_->glide_seconds = seconds;
}

std::optional<Position> Engine::Heard(double seconds_ago) {
  std::lock_guard lock(mutex_);
  if (!run_) return final_position_;
  if (run_->frames_heard < 0) return std::nullopt;
  // The sink's clock is read only on the engine's thread, where it may block. Between readings, count on a little.
  const double since = std::chrono::duration<double>(Clock::now() - run_->heard_at).count();
  const double frames = run_->frames_heard + std::min<double>(since * kRate, 2 * kPieceFrames);
  return run_->At(std::min<double>(frames, run_->frames_written) - seconds_ago * kRate);
}

bool Engine::Starved() {
  std::lock_guard lock(mutex_);
  return run_ && run_->starved;
}

void Engine::Interrupt() {
  std::lock_guard lock(mutex_);
  if (!speaker_pad_) return;
  std::thread([pad = std::move(speaker_pad_)] { gst_pad_push_event(pad.get(), gst_event_new_flush_start()); }).detach();
}

void Engine::Close() {
  std::lock_guard lock(mutex_);
  DropRun();
  closing_ = true;
}

void Engine::Work() {
  InitGStreamer();
  for (;;) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return run_ || streaming_ || owes_silent_ || closing_; });
    if (closing_ && !owes_silent_) break;
    const std::shared_ptr<Run> run = run_;
    lock.unlock();
    try {
      Step(run);
    } catch (const std::exception& error) {
      Abandon(run, error.what());
    }
  }
  if (speaker_) speaker_->End();
  CloseSpeaker();
  emit_({"closed"});
}

void Engine::Step(const std::shared_ptr<Run>& run) {
  if (flow_ && flow_->run != run) EndFlow();
  if (!run || !run->spec.overtakes) WriteOwedFade();
  if (!run) return Rest();
  if (speaker_ && !outputs_.IsBest(output_)) {
    LeaveSpeaker();
    OpenSpeaker();
  } else if (!speaker_) {
    OpenSpeaker();
  }
  if (!flow_) {
    std::unique_lock lock(mutex_);
    const RunSpec spec = run->spec;
    lock.unlock();
    flow_.emplace(run, spec, speech_level_);
  }
  // An output that wakes slowly is worth keeping awake a little.
  linger_ = output_.lead_in;
  for (double frames = streaming_ ? INFINITY : 0; frames < output_.lead_in * kRate; frames += kPieceFrames / 2) {
    streaming_ = true;
    WriteSilence();
  }
  Decode(*flow_);
  Play(*flow_, false);
  Observe(*flow_);
  AwaitRoom(*flow_);
}

// Waits here and not in the next write, which a jump could not break off.
void Engine::AwaitRoom(const Flow& flow) {
  if (!std::exchange(is_full_, false)) return;
  const double now = speaker_->Now();
  if (now < 0 || sound_ends_ - now < kFullSeconds) return;
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, kUntilRoom, [&] { return run_ != flow.run; });
}

// Fades out the run that has been cut or replaced.
void Engine::EndFlow() {
  Samples tail = flow_->shaper.Take(kFadeFrames);
  const bool was_whole = FramesOf(tail) == kFadeFrames || flow_->outcome;
  flow_->loudness.GlideTo(0, 0);
  flow_->loudness.Apply(tail);
  const bool sounded = flow_->run->frames_written > 0 && !flow_->is_broken_off;
  if (sounded && flow_->shaper.SpeechLevel()) speech_level_ = flow_->shaper.SpeechLevel();
  flow_.reset();
  if (!sounded) return;
  if (!tail.empty()) std::copy(tail.end() - kChannels, tail.end(), last_frame_);
  const Samples release = was_whole ? Samples() : Release();
  owed_fade_ = std::move(tail);
  owed_fade_.insert(owed_fade_.end(), release.begin(), release.end());
}

void Engine::WriteOwedFade() {
  if (!owed_fade_.empty()) WriteSound(std::exchange(owed_fade_, {}));
}

// Glides from the last frame to silence, where the decoder has given nothing to fade out with.
Samples Engine::Release() const {
  Samples release(kFadeFrames * kChannels);
  for (size_t i = 0; i < release.size(); i++) release[i] = last_frame_[i % kChannels];
  Fade(release, false);
  return release;
}

// Readies a piece, and a fade's worth beyond it in case the run is cut there.
void Engine::Decode(Flow& flow) {
  Run& run = *flow.run;
  while (!flow.outcome && flow.shaper.ReadyFrames() < kPieceFrames + kFadeFrames) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, kPatience, [&] { return run_ != flow.run || run.complete || !run.decoders.empty(); });
    if (run.decoders.empty() && !run.complete) {
      // The next decoder may be opened only once what is held back has been heard.
      lock.unlock();
      if (flow.shaper.ReleaseLevelled() || flow.shaper.ReleasePause()) continue;
      return;
    }
    const std::shared_ptr<Decoder> decoder = run.decoders.empty() ? nullptr : run.decoders.front();
    lock.unlock();

    Chunk chunk;
    const Decoder::Result result = decoder ? decoder->Take(chunk, kPatience) : Decoder::Result::kEnd;
    if (result == Decoder::Result::kWaiting) {
      if (run.frames_written == 0 || !flow.shaper.ReleaseLevelled()) return;
    } else if (result == Decoder::Result::kChunk) {
      flow.shaper.Add(chunk);
    } else if (decoder && result == Decoder::Result::kEnd) {
      lock.lock();
      run.decoders.pop_front();
      run.starts.push_back(flow.shaper.SecondsAdded());
    } else {
      flow.shaper.Drain();
      lock.lock();
      const Position end{run.starts.size() - 1, flow.shaper.SecondsAdded() - run.starts.back()};
      flow.outcome = Event{decoder ? "unreadable" : "ended", run.spec.id, end, decoder ? decoder->Report().error : ""};
    }
  }
}

// Writes one piece. The last on a speaker that is being left is only a fade.
void Engine::Play(Flow& flow, bool is_last) {
  Run& run = *flow.run;
  std::unique_lock lock(mutex_);
  // Checked and counted under one lock, so that Cut knows exactly what will be heard.
  if (run_ != flow.run) return;
  for (const Skip& skip : flow.shaper.TakeSkips()) run.skips.push_back(skip);
  Samples piece = flow.shaper.Take(is_last ? kFadeFrames : kPieceFrames);
  const uint64_t first = run.frames_written;
  run.frames_written += FramesOf(piece);
  run.starved = piece.empty() && !flow.outcome;
  if (run.glide_seconds) flow.loudness.GlideTo(run.spec.gain, *run.glide_seconds);
  run.glide_seconds.reset();
  lock.unlock();

  if (!piece.empty()) {
    flow.loudness.Apply(piece);
    // The silence that wakes a speaker is never cut short.
    if (first == 0 && run.spec.overtakes && sound_ends_ > 0 && speaker_->Rewind()) owed_fade_.clear();
    WriteOwedFade();
    if (std::exchange(flow.is_broken_off, false)) Fade(piece, true);
    if (is_last) Fade(piece, false);
    const auto began = Clock::now();
    flow.unheard.push_back({WriteSound(piece), first, FramesOf(piece)});
    is_full_ = Clock::now() - began > kBlocked;
  } else if (streaming_) {
    if (first > 0 && !flow.outcome && !std::exchange(flow.is_broken_off, true)) WriteSound(Release());
    WriteSilence();
  }
}

void Engine::WriteSilence() {
  WriteOwedFade();
  speaker_->Write(Samples(kPieceFrames / 2 * kChannels));
}

double Engine::WriteSound(const Samples& samples) {
  streaming_ = true;
  std::copy(samples.end() - kChannels, samples.end(), last_frame_);
  const double time = speaker_->Write(samples);
  sound_ends_ = time + static_cast<double>(FramesOf(samples)) / kRate;
  return time;
}

// Brings the heard position up to date, and tells of what has been passed.
void Engine::Observe(Flow& flow) {
  Run& run = *flow.run;
  const double now = speaker_->Now();
  std::lock_guard lock(mutex_);
  if (run_ != flow.run) return;
  while (!flow.unheard.empty() && now >= flow.unheard.front().time) {
    const Flow::Written& piece = flow.unheard.front();
    const double frames = (now - piece.time) * kRate;
    run.frames_heard = piece.first + std::min<double>(frames, piece.frames);
    run.heard_at = Clock::now();
    if (frames < piece.frames) break;
    flow.unheard.pop_front();
  }
  if (flow.outcome && flow.unheard.empty() && flow.shaper.ReadyFrames() == 0) {
    if (run.frames_written > 0) final_position_ = flow.outcome->position;
    emit_(*flow.outcome);
    linger_ += kLingerAfterEnd;
    DropRun();
  } else if (run.frames_heard >= 0 && run.At(run.frames_heard).item >= flow.announced) {
    const Position position = run.At(run.frames_heard);
    flow.announced = position.item + 1;
    emit_({"heard", run.spec.id, position});
  }
}

// With no run: writes silence until the last sound is out, then releases the device.
void Engine::Rest() {
  const double past = streaming_ ? speaker_->Now() - sound_ends_ : INFINITY;
  if (past < linger_) WriteSilence();
  else if (speaker_ && speaker_->IsDevice()) CloseSpeaker();
  else streaming_ = false;

  std::lock_guard lock(mutex_);
  if (past < 0 || !owes_silent_ || run_) return;
  owes_silent_ = false;
  emit_({"silent", last_run_});
}

void Engine::Abandon(const std::shared_ptr<Run>& run, const std::string& reason) {
  flow_.reset();
  if (speaker_) {
    // Until it is told otherwise, the engine must not go on to another output.
    outputs_.Set({output_}, false);
    emit_({"lost", 0, {}, output_.name});
  }
  {
    std::lock_guard lock(mutex_);
    if (run && run == run_) {
      const double unsure = speaker_ ? output_.delay * kRate : 0;
      const Position position = run->At(run->frames_heard - unsure);
      if (run->frames_heard >= 0) final_position_ = position;
      emit_({"unheard", run->spec.id, position, reason});
      DropRun();
    }
  }
  CloseSpeaker();
}
