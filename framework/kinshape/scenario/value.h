#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kinshape/scenario/document.h"
#include "kinshape/sdk/expression.h"
#include "kinshape/sdk/plugin.h"
#include "kinshape/sdk/types.h"

namespace kinshape {

// A place in a document, which may be absent, read as one type or another. What
// does not fit throws an InputError that names the file, line, key and value.
class Value {
 public:
  explicit Value(const Document& document)
      : Value(document, &document.root(), "",
              std::make_shared<std::optional<Parameters>>()) {}

  explicit operator bool() const {
    return node_ != nullptr && node_->kind != Node::Kind::kNull;
  }
  const Node& node() const { return *node_; }
  const std::string& path() const { return path_; }

  Value operator[](const std::string& key) const;

  // Returns itself if it is present. `example` shows what to write if not.
  Value Required(const std::string& example) const;

  // Returns itself if it is absent, or a map with no other keys than these.
  Value WithKeys(const std::vector<std::string>& known) const;

  std::vector<std::string> Keys() const;
  // A single value counts as a list of one, and an absent one as empty.
  std::vector<Value> Items() const;

  std::string Text() const;
  bool IsFlag() const;
  bool Flag() const;
  // The index of the text among `names`, in any letter case.
  int Choice(const std::vector<std::string>& names) const;

  // A finite number, which may be written as a formula.
  double Number(Range range = Range::kAny) const;
  std::int64_t Whole(std::int64_t least, std::int64_t most) const;
  // One for each of `names`.
  std::vector<double> Numbers(const std::vector<std::string>& names,
                              Range range = Range::kAny) const;
  Vector ToVector(const std::vector<std::string>& names,
                  Range range = Range::kAny) const;
  // One number stands for all entries, and none for zeros.
  Vector Each(const std::vector<std::string>& names,
              Range range = Range::kNonNegative) const;
  // A list is a diagonal, and a list of rows is a full matrix.
  Matrix Symmetric(const std::vector<std::string>& names) const;

  // The same shape as formulas, column by column.
  std::vector<Expression> SquareFormulas(
      const std::vector<std::string>& names) const;
  // One for each of `names`.
  std::vector<Value> SizedItems(const std::vector<std::string>& names) const;
  // It carries those of the document's `definitions` that it uses.
  Expression AsFormula() const;

  // The document's `constants`. Each may use those before it.
  const Parameters& Constants() const;

  [[noreturn]] void Fail(const std::string& message) const {
    document_->Fail(path_, message);
  }

 private:
  // Read when first needed, and shared by all the values from one root.
  using SharedConstants = std::shared_ptr<std::optional<Parameters>>;

  Value(const Document& document, const Node* node, std::string path,
        SharedConstants constants)
      : document_(&document),
        node_(node),
        path_(std::move(path)),
        constants_(std::move(constants)) {}

  const Document* document_;
  const Node* node_;
  std::string path_;
  SharedConstants constants_;
};

}  // namespace kinshape
