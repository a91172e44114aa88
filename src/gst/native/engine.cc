#include "engine.h"

#include <thread>

namespace {

constexpr size_t kPieceFrames = kRate * 30 / 1000;
constexpr size_t kFadeFrames = Loudness::kFadeSeconds * kRate;
// How long to wait for a decoder before silence goes out in its place.
constexpr std::chrono::milliseconds kPatience{15};
// A run that ends by itself, such as a prompt, is often followed at once by another.
constexpr double kLingerAfterEnd = 0.3;

}  // namespace

Position Engine::Run::At(double frames) const {
  const double seconds = frames * spec.speed / kRate;
  size_t item = std::upper_bound(starts.begin(), starts.end(), seconds) - starts.begin() - 1;
  return {item, seconds - starts[item]};
}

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
  std::optional<Position> position;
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

std::optional<Position> Engine::Heard() {
  std::lock_guard lock(mutex_);
  if (!run_ || run_->frames_heard < 0) return std::nullopt;
  // The sink's clock is read only on the engine's thread, where it may block. Between readings, count on a little.
  const double since = std::chrono::duration<double>(Clock::now() - run_->heard_at).count();
  const double frames = run_->frames_heard + std::min<double>(since * kRate, 2 * kPieceFrames);
  return run_->At(std::min<double>(frames, run_->frames_written));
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
  if (flow_ && flow_->run != run) {
    Samples tail = flow_->shaper.Take(kFadeFrames);
    flow_->loudness.GlideTo(0, 0);
    flow_->loudness.Apply(tail);
    const bool sounded = flow_->run->frames_written > 0;
    flow_.reset();
    if (sounded && !tail.empty()) WriteSound(tail);
  }
  if (!run) return Rest();
  if (!flow_) {
    std::unique_lock lock(mutex_);
    const RunSpec spec = run->spec;
    lock.unlock();
    OpenSpeaker(spec);
    flow_.emplace(run, spec);
  }
  Decode(*flow_);
  Play(*flow_);
  Observe(*flow_);
}

void Engine::OpenSpeaker(const RunSpec& spec) {
  for (size_t i = 0; !speaker_; i++) {
    try {
      speaker_.emplace(spec.outputs.at(i));
      sound_ends_ = 0;
      std::lock_guard lock(mutex_);
      speaker_pad_ = speaker_->Pad();
    } catch (const std::exception&) {
      if (i + 1 >= spec.outputs.size()) throw;
    }
  }
  // An output that wakes slowly is worth keeping awake a little.
  linger_ = spec.lead_in;
  if (streaming_ || spec.lead_in <= 0) return;
  streaming_ = true;
  for (double frames = 0; frames < spec.lead_in * kRate; frames += kPieceFrames) {
    speaker_->Write(Samples(kPieceFrames * kChannels));
  }
}

void Engine::CloseSpeaker() {
  streaming_ = false;
  speaker_.reset();
  std::lock_guard lock(mutex_);
  speaker_pad_.reset();
}

// Readies a piece, and a fade's worth beyond it in case the run is cut there.
void Engine::Decode(Flow& flow) {
  Run& run = *flow.run;
  while (!flow.outcome && flow.shaper.ReadyFrames() < kPieceFrames + kFadeFrames) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, kPatience, [&] { return run_ != flow.run || run.complete || !run.decoders.empty(); });
    if (run.decoders.empty() && !run.complete) return;
    const std::shared_ptr<Decoder> decoder = run.decoders.empty() ? nullptr : run.decoders.front();
    lock.unlock();

    Chunk chunk;
    const Decoder::Result result = decoder ? decoder->Take(chunk, kPatience) : Decoder::Result::kEnd;
    if (result == Decoder::Result::kWaiting) return;
    if (result == Decoder::Result::kChunk) {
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

void Engine::Play(Flow& flow) {
  Run& run = *flow.run;
  std::unique_lock lock(mutex_);
  // Checked and counted under one lock, so that Cut knows exactly what will be heard.
  if (run_ != flow.run) return;
  Samples piece = flow.shaper.Take(kPieceFrames);
  const uint64_t first = run.frames_written;
  run.frames_written += FramesOf(piece);
  run.starved = piece.empty() && !flow.outcome;
  if (run.glide_seconds) flow.loudness.GlideTo(run.spec.gain, *run.glide_seconds);
  run.glide_seconds.reset();
  lock.unlock();

  if (!piece.empty()) {
    flow.loudness.Apply(piece);
    flow.unheard.push_back({WriteSound(piece), first, FramesOf(piece)});
  } else if (streaming_) {
    speaker_->Write(Samples(kPieceFrames / 2 * kChannels));
  }
}

double Engine::WriteSound(const Samples& samples) {
  streaming_ = true;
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
  if (past < linger_) speaker_->Write(Samples(kPieceFrames / 2 * kChannels));
  else if (speaker_ && speaker_->IsDevice()) CloseSpeaker();
  else streaming_ = false;

  std::lock_guard lock(mutex_);
  if (past < 0 || !owes_silent_ || run_) return;
  owes_silent_ = false;
  emit_({"silent", last_run_});
}

void Engine::Abandon(const std::shared_ptr<Run>& run, const std::string& reason) {
  flow_.reset();
  {
    std::lock_guard lock(mutex_);
    if (run && run == run_) {
      emit_({"unheard", run->spec.id, run->At(std::max(0.0, run->frames_heard)), reason});
      DropRun();
    }
  }
  CloseSpeaker();
}
