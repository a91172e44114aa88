#pragma once
#include <napi.h>

// The system calls for pins and keys that Node has no way to make. ../addon.ts has their types and contracts.
Napi::Value InputCalls(const Napi::CallbackInfo& info);
