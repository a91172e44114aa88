#pragma once

#include <napi.h>

Napi::Value SystemCalls(const Napi::CallbackInfo& info);
