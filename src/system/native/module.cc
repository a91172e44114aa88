// The one native module, which gathers the parts from the folders that use them.
#include <malloc.h>

#include "../../gst/native/bindings.h"
#include "../../input/native/input.h"
#include "system.h"

static Napi::Object Export(Napi::Env env, Napi::Object exports) {
#ifdef __GLIBC__
  // Every decoder is a thread or two, and each would leave an arena of its own behind.
  mallopt(M_ARENA_MAX, 1);
#endif
  ExportDecoder(env, exports);
  ExportEngine(env, exports);
  exports["inputCalls"] = Napi::Function::New(env, InputCalls);
  exports["systemCalls"] = Napi::Function::New(env, SystemCalls);
  return exports;
}

NODE_API_MODULE(lytte, Export)
