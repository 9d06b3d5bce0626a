// Between Document and YAML text. The tree is built from yaml-cpp's events, so
// that depth and alias expansion are bounded while reading.
#include <map>
#include <sstream>

#include <fmt/format.h>
#include <yaml-cpp/emitter.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include "kinshape/scenario/document.h"
#include "kinshape/sdk/error.h"
#include "kinshape/support/limits.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

class TreeBuilder final : public YAML::EventHandler {
 public:
  explicit TreeBuilder(std::string file) : file_(std::move(file)) {}

  Node& root() { return root_; }

  void OnDocumentStart(const YAML::Mark& mark) override { Count(mark, 1); }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    Attach(At(mark, {}), anchor);
  }
  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/,
                YAML::anchor_t anchor, const std::string& value) override {
    Count(mark, value.size() / 100);
    Attach(At(mark, Node::Text(value)), anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end())
      Fail(mark.line + 1, "an alias refers to itself; write the value out");
    CountCopy(mark, found->second, open_.size());
    Attach(found->second, YAML::NullAnchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/,
                       YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    Open(mark, Node::List(), anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/,
                  YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    Open(mark, Node::Map(), anchor);
  }
  void OnSequenceEnd() override { Close(); }
  void OnMapEnd() override { Close(); }

  [[noreturn]] void Fail(int line, const std::string& message) const {
    throw InputError(fmt::format("{}:{}: {}", file_, line, message));
  }

 private:
  struct Level {
    Node node;
    YAML::anchor_t anchor;
    Node key = {};  // Of the value to come, if it is a scalar.
    std::map<std::string, int> key_lines = {};
  };

  void Count(const YAML::Mark& mark, std::size_t values) {
    values_ += values;
    if (values_ > kMaxScenarioValues) {
      Fail(mark.line + 1, fmt::format("the file holds more than the limit of "
                                      "{} values, aliases expanded; shorten it",
                                      kMaxScenarioValues));
    }
  }

  void RequireDepth(const YAML::Mark& mark, std::size_t depth) const {
    if (depth > kMaxNesting) {
      Fail(mark.line + 1,
           fmt::format(
               "the nesting is deeper than the limit of {}; check the brackets",
               kMaxNesting));
    }
  }

  void CountCopy(const YAML::Mark& mark, const Node& node, std::size_t depth) {
    Count(mark, 1 + (node.text.size() + node.key.size()) / 100);
    RequireDepth(mark, depth);
    for (const Node& child : node.children) CountCopy(mark, child, depth + 1);
  }

  Node At(const YAML::Mark& mark, Node node) {
    Count(mark, 1);
    node.line = mark.line + 1;
    return node;
  }

  void Open(const YAML::Mark& mark, Node node, YAML::anchor_t anchor) {
    open_.push_back({At(mark, std::move(node)), anchor});
    RequireDepth(mark, open_.size());
  }

  void Close() {
    Level level = std::move(open_.back());
    open_.pop_back();
    Attach(std::move(level.node), level.anchor);
  }

  void Attach(Node node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) anchors_[anchor] = node;
    if (open_.empty()) {
      if (node.kind == Node::Kind::kNull) return;
      if (root_.kind != Node::Kind::kNull)
        Fail(node.line,
             "a second YAML document starts here; keep one in each file");
      root_ = std::move(node);
      return;
    }
    Level& level = open_.back();
    if (level.node.kind == Node::Kind::kList) {
      level.node.children.push_back(std::move(node));
    } else if (level.key.kind == Node::Kind::kScalar) {
      node.line = level.key.line;
      level.node.Add(level.key.text, std::move(node));
      level.key = {};
    } else {
      if (node.kind != Node::Kind::kScalar)
        Fail(node.line,
             "a key is missing, or is not a plain name; write key: value");
      level.key = std::move(node);
      if (const auto [first, fresh] =
              level.key_lines.emplace(level.key.text, level.key.line);
          !fresh) {
        Fail(level.key.line,
             fmt::format("{}: this key is repeated from line {}; keep only one",
                         OpenPath(), first->second));
      }
    }
  }

  std::string OpenPath() const {
    std::vector<std::string> segments;
    for (const Level& level : open_) {
      segments.push_back(level.node.kind == Node::Kind::kMap
                             ? level.key.text
                             : std::to_string(level.node.children.size()));
    }
    return Abbreviate(Join(segments, "."));
  }

  std::string file_;
  Node root_;
  std::vector<Level> open_;
  std::map<YAML::anchor_t, Node> anchors_;
  std::size_t values_ = 0;
};

// Typeset spaces become plain ones, except inside quotes, where they may be
// part of a path.
std::string PlainSpacesOutsideQuotes(const std::string& text) {
  std::vector<std::string> lines = Split(text, '\n');
  for (std::string& line : lines) {
    std::vector<std::string> parts = Split(line, '"');
    for (std::size_t i = 0; i < parts.size(); i += 2)
      parts[i] = PlainSpaces(parts[i]);
    line = Join(parts, "\"");
  }
  return Join(lines, "\n");
}

std::string ScalarYaml(const std::string& text) {
  const bool plain = !text.empty() && Lowercase(text) != "null" &&
                     text != "-" &&
                     text.find_first_not_of(
                         "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0"
                         "123456789_./+-") == std::string::npos;
  if (plain) return text;
  YAML::Emitter emitter;
  emitter << YAML::DoubleQuoted << text;
  return emitter.c_str();
}

// A long list of lists goes on over several lines.
std::string Folded(std::string text, const std::string& indent) {
  constexpr std::size_t kWidth = 70;
  const std::string gap = "], [";
  for (std::size_t at = text.find(gap, kWidth); at != std::string::npos;
       at = text.find(gap, at + kWidth))
    text.replace(at + 2, 1, "\n" + indent);
  return text;
}

// Maps are written as blocks down to `depth`, and all else on one line.
void AppendBlock(const Node& map, int depth, std::string& text) {
  constexpr int kBlockDepth = 2;
  for (const Node& child : map.children) {
    const bool is_list_of_maps = child.kind == Node::Kind::kList &&
                                 !child.children.empty() &&
                                 child.children[0].kind == Node::Kind::kMap;
    const bool is_block = child.kind == Node::Kind::kMap &&
                          !child.children.empty() && depth < kBlockDepth;
    const std::string indent(std::size_t{2} * depth, ' ');
    std::string line = indent + ScalarYaml(child.key) + ":";
    if (!is_block && !is_list_of_maps) line += " " + child.Inline();
    text += child.comment.empty()
                ? line + "\n"
                : fmt::format("{:<38}  # {}\n", line, child.comment);
    if (is_block) AppendBlock(child, depth + 1, text);
    for (std::size_t i = 0; is_list_of_maps && i < child.children.size(); ++i) {
      text += indent + "  - " +
              Folded(child.children[i].Inline(), indent + "     ") + "\n";
    }
  }
}

}  // namespace

Document Document::Parse(const std::string& text,
                         const std::filesystem::path& file) {
  TreeBuilder builder(file.string());
  std::istringstream stream(PlainSpacesOutsideQuotes(text));
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& error) {
    builder.Fail(
        error.mark.line + 1,
        fmt::format(
            "this is not valid YAML ({}); check the brackets, the space after "
            "each colon, and that it is indented with spaces",
            Abbreviate(error.msg)));
  }
  return {std::move(builder.root()), file};
}

std::string Node::Inline() const {
  if (kind == Kind::kNull) return "null";
  if (kind == Kind::kScalar) return ScalarYaml(text);
  std::string inner;
  for (const Node& child : children) {
    if (!inner.empty()) inner += ", ";
    if (kind == Kind::kMap) inner += ScalarYaml(child.key) + ": ";
    inner += child.Inline();
  }
  return kind == Kind::kMap ? "{" + inner + "}" : "[" + inner + "]";
}

std::string Document::Yaml() const {
  std::string text;
  AppendBlock(root_, 0, text);
  return text;
}

}  // namespace kinshape
