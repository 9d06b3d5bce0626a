#include "kinshape/support/errand.h"

#include <utility>

namespace kinshape {
namespace {

thread_local std::stop_token errand_token;

}  // namespace

Errand::Errand(std::stop_token token)
    : outer_(std::exchange(errand_token, std::move(token))) {}

Errand::~Errand() { errand_token = std::move(outer_); }

const std::stop_token& Errand::Token() { return errand_token; }

void StopIfAsked() {
  if (errand_token.stop_requested()) throw Stopped();
}

}  // namespace kinshape
