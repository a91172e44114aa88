#pragma once

#include "loudness.h"
#include "output_list.h"
#include "run.h"
#include "shaper.h"
#include "speaker.h"

struct Event {
  // ../native-engine.ts tells what each type means.
  const char* type;
  int run = 0;
  Position position;
  std::string message;
};

// The output stage: one thread that moves the current run to the speaker, and knows what has left it.
// No method blocks.
class Engine {
 public:
  static std::shared_ptr<Engine> Start(std::function<void(Event)> emit);

  // A run moves to the best of them that opens, and loses no sound. With none, it fails.
  void SetOutputs(std::vector<Output> outputs, bool retry) { outputs_.Set(std::move(outputs), retry); }
  // Cuts the current run short, if there is one.
  void Begin(RunSpec spec);
  // Null: the run has no more.
  void Append(std::shared_ptr<Decoder> decoder);
  // Returns where the run's sound will stop; "silent" follows once it has. Empty if it never reached the speaker.
  std::optional<Position> Cut();
  void SetGain(double gain, double seconds);
  // What was heard so many seconds ago. Empty until the run's first sound.
  std::optional<Position> Heard(double seconds_ago);
  // Whether the run is waiting for a decoder.
  bool Starved();
  // Gives up on a speaker that has stopped taking sound.
  void Interrupt();
  void Close();

 private:
  using Clock = std::chrono::steady_clock;

  // The thread's own side of a run.
  struct Flow {
    Flow(std::shared_ptr<Run> run, const RunSpec& spec, std::optional<float> speech_level)
        : run(std::move(run)), shaper(spec, speech_level), loudness(spec) {}
    struct Written {
      double time;
      uint64_t first, frames;
    };
    const std::shared_ptr<Run> run;
    Shaper shaper;
    Loudness loudness;
    std::deque<Written> unheard;
    size_t announced = 0;
    // Its sound has been faded out, to move to another speaker or to wait for the decoder, and must be faded in.
    bool is_broken_off = false;
    std::optional<Event> outcome;
  };

  explicit Engine(std::function<void(Event)> emit) : emit_(std::move(emit)) {}

  void Work();
  void Step(const std::shared_ptr<Run>& run);
  void EndFlow();
  void OpenSpeaker();
  void LeaveSpeaker();
  void CloseSpeaker();
  void Decode(Flow& flow);
  void Play(Flow& flow, bool is_last);
  void AwaitRoom(const Flow& flow);
  Samples Release() const;
  void WriteOwedFade();
  void WriteSilence();
  void Observe(Flow& flow);
  void Rest();
  double WriteSound(const Samples& samples);
  void Abandon(const std::shared_ptr<Run>& run, const std::string& reason);
  void DropRun();

  const std::function<void(Event)> emit_;
  OutputList outputs_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::shared_ptr<Run> run_;
  // Where a run that is over by itself stopped. Its caller may not have had the event yet.
  std::optional<Position> final_position_;
  int last_run_ = 0;
  bool owes_silent_ = false, closing_ = false;
  Owned<GstPad> speaker_pad_;

  // The thread's own.
  std::unique_ptr<Speaker> speaker_;
  // What `speaker_` was opened for.
  Output output_;
  std::optional<Flow> flow_;
  std::optional<float> speech_level_;
  // Whether the speaker is being written to without a break.
  bool streaming_ = false;
  // The end of a run that the next may overtake. It is written only if that fails, since writing it would take a wait.
  Samples owed_fade_;
  // Whether the last write had to wait, so that the sink is full.
  bool is_full_ = false;
  float last_frame_[kChannels] = {};
  double sound_ends_ = 0, linger_ = 0;
};
