#include "kinshape/support/cancellation.h"

#include <utility>

namespace kinshape {
namespace {

thread_local std::stop_token cancellation;

}  // namespace

CancellationScope::CancellationScope(std::stop_token token)
    : outer_(std::exchange(cancellation, std::move(token))) {}

CancellationScope::~CancellationScope() { cancellation = std::move(outer_); }

const std::stop_token& CancellationScope::Token() { return cancellation; }

void ThrowIfCancelled() {
  if (cancellation.stop_requested()) throw Cancelled();
}

}  // namespace kinshape
