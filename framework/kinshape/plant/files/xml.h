// Reading and editing XML in place.
#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <tinyxml2.h>

namespace kinshape::xml {

using Element = tinyxml2::XMLElement;

bool IsOneOf(std::string_view name,
             std::initializer_list<std::string_view> names);
bool HasTag(const Element* element, std::string_view tag);

// Returns "" if the attribute is absent or the element is null.
std::string Attribute(const Element* element, const char* name);
std::vector<std::string> AttributeNames(const Element* element);

// The `count` numbers of an attribute, or none if it is absent. Throws
// InputError for anything else.
std::vector<double> Numbers(const Element* element, const char* name,
                            std::size_t count);
std::optional<double> Number(const Element* element, const char* name);
void SetNumbers(Element* element, const char* name,
                const std::vector<double>& values);

// Both return the elements with the tag `name`, or all if it is empty. A null
// parent has none.
std::vector<Element*> Children(Element* parent, std::string_view name = "");
std::vector<Element*> Descendants(Element* root, std::string_view name = "");
Element* ChildOrNew(Element* parent, const char* name);

// The first of `elements` with this name, or null. None has the empty name.
Element* Named(const std::vector<Element*>& elements, const std::string& name);

// Removes `element` from the tree. Pointers to it and into it stay valid.
void Detach(Element* element);

// Each element stays on its line, so that errors point into the user's file.
std::string Print(const Element* root);

}  // namespace kinshape::xml
