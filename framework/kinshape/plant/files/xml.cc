#include "kinshape/plant/files/xml.h"

#include <algorithm>
#include <cmath>
#include <sstream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "kinshape/sdk/error.h"
#include "kinshape/support/text.h"

namespace kinshape::xml {
namespace {

class LineKeepingPrinter final : public tinyxml2::XMLPrinter {
 public:
  LineKeepingPrinter() : XMLPrinter(nullptr, /*compact=*/true) {}

  bool VisitEnter(const Element& element,
                  const tinyxml2::XMLAttribute* attribute) override {
    SealElementIfJustOpened();
    for (; line_ < element.GetLineNum(); ++line_) Putc('\n');
    return XMLPrinter::VisitEnter(element, attribute);
  }
  using XMLPrinter::Visit;
  using XMLPrinter::VisitEnter;
  bool Visit(const tinyxml2::XMLComment& /*comment*/) override { return true; }

 private:
  int line_ = 1;
};

}  // namespace

bool IsOneOf(std::string_view name,
             std::initializer_list<std::string_view> names) {
  return std::ranges::count(names, name) > 0;
}

bool HasTag(const Element* element, std::string_view tag) {
  return element->Name() == tag;
}

std::string Attribute(const Element* element, const char* name) {
  const char* value = element != nullptr ? element->Attribute(name) : nullptr;
  return value != nullptr ? value : "";
}

std::vector<std::string> AttributeNames(const Element* element) {
  std::vector<std::string> names;
  for (const auto* attribute = element->FirstAttribute(); attribute != nullptr;
       attribute = attribute->Next())
    names.emplace_back(attribute->Name());
  return names;
}

std::vector<double> Numbers(const Element* element, const char* name,
                            std::size_t count) {
  std::vector<double> values;
  std::istringstream words(Attribute(element, name));
  bool readable = true;
  for (std::string word; words >> word;) {
    const auto value = ParseNumber(word.substr(word[0] == '+' ? 1 : 0));
    readable = readable && value && !std::isnan(*value);
    values.push_back(value.value_or(0));
  }
  if (readable && (values.empty() || values.size() == count)) return values;
  throw InputError(fmt::format(
      "line {}: {}=\"{}\" of <{}> must be {}, such as 0.5; correct the file "
      "there",
      element->GetLineNum(), name, Abbreviate(Attribute(element, name)),
      element->Name(),
      count == 1 ? "a number" : fmt::format("{} numbers", count)));
}

std::optional<double> Number(const Element* element, const char* name) {
  const std::vector<double> values = Numbers(element, name, 1);
  return values.empty() ? std::nullopt : std::optional(values[0]);
}

void SetNumbers(Element* element, const char* name,
                const std::vector<double>& values) {
  element->SetAttribute(name,
                        fmt::format("{}", fmt::join(values, " ")).c_str());
}

std::vector<Element*> Children(Element* parent, std::string_view name) {
  std::vector<Element*> found;
  if (parent == nullptr) return found;
  for (Element* child = parent->FirstChildElement(); child != nullptr;
       child = child->NextSiblingElement()) {
    if (name.empty() || name == child->Name()) found.push_back(child);
  }
  return found;
}

std::vector<Element*> Descendants(Element* root, std::string_view name) {
  std::vector<Element*> found;
  for (Element* child : Children(root)) {
    if (name.empty() || name == child->Name()) found.push_back(child);
    const std::vector<Element*> deeper = Descendants(child, name);
    found.insert(found.end(), deeper.begin(), deeper.end());
  }
  return found;
}

Element* Named(const std::vector<Element*>& elements, const std::string& name) {
  const auto found = std::ranges::find(elements, name, [](const auto* element) {
    return Attribute(element, "name");
  });
  return name.empty() || found == elements.end() ? nullptr : *found;
}

Element* ChildOrNew(Element* parent, const char* name) {
  Element* child = parent->FirstChildElement(name);
  return child != nullptr
             ? child
             : parent->InsertFirstChild(parent->GetDocument()->NewElement(name))
                   ->ToElement();
}

void Detach(Element* element) {
  element->GetDocument()->NewElement("detached")->InsertEndChild(element);
}

std::string Print(const Element* root) {
  LineKeepingPrinter printer;
  root->Accept(&printer);
  return printer.CStr();
}

}  // namespace kinshape::xml
