// A YAML file as a tree whose values remember where they came from, so that any
// later error can name the file, line, key and value.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace kinshape {

struct Node {
  enum class Kind { kNull, kScalar, kList, kMap };

  static Node Text(std::string text);
  static Node Number(double value);
  static Node List(std::vector<Node> items = {});
  static Node Numbers(std::span<const double> values);
  static Node Map();

  // Null if this is no map, or has no such key.
  const Node* Find(std::string_view name) const;

  // Adds to a map, and returns the new child.
  Node& Add(std::string name, Node value);

  // Whether it, or a value within it, is a formula with one of these names.
  bool Mentions(const std::vector<std::string>& names) const;

  // On one line, in YAML's flow style.
  std::string Inline() const;

  Kind kind = Kind::kNull;
  std::string key = {};  // In the parent map.
  std::string text = {};
  std::vector<Node> children = {};
  int line = 0;              // 0 if it is from no file.
  std::string origin = {};   // For example "--set", if it is from no file.
  std::string comment = {};  // Written after the key by Document::Yaml.
};

// A path is keys and list indices joined by dots: "controller.kv.0".
class Document {
 public:
  Document() = default;
  Document(Node root, std::filesystem::path file);

  // These throw InputError for bad YAML, a repeated key or too large an input.
  static Document Load(const std::filesystem::path& file);
  static Document Parse(const std::string& text,
                        const std::filesystem::path& file);

  const Node& root() const { return root_; }
  const std::filesystem::path& file() const { return file_; }
  // The absolute path of the file that it was loaded from, if it was.
  const std::filesystem::path& source() const { return source_; }

  // Null if the path is absent or its value is null.
  const Node* Find(std::string_view path) const;

  // Makes the maps on the way. Throws InputError for an index out of range.
  void Set(std::string_view path, Node value);
  void Erase(std::string_view path);

  // Applies "key.path=value", where the value is YAML.
  void Override(const std::string& assignment);

  // "file:line: path = value: message"
  std::string Blame(std::string_view path, std::string_view message) const;
  [[noreturn]] void Fail(std::string_view path, std::string_view message) const;

  std::string Yaml() const;

 private:
  Node root_ = Node::Map();
  std::filesystem::path file_;
  std::filesystem::path source_;
};

}  // namespace kinshape
