#include "viewer/session.h"

#include <utility>

#include <spdlog/spdlog.h>

namespace kinshape::viewer {

void Session::Tell(Notice notice) {
  if (!notice.text.empty() && notice.text != notice_.text)
    spdlog::log(notice.alarm ? spdlog::level::warn : spdlog::level::info, "{}",
                notice.text);
  notice_ = std::move(notice);
}

}  // namespace kinshape::viewer
