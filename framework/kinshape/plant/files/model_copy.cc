#include "kinshape/plant/files/model_copy.h"

#include <algorithm>
#include <optional>
#include <set>

#include "kinshape/plant/files/xml.h"
#include "kinshape/support/files.h"
#include "kinshape/support/limits.h"
#include "kinshape/support/text.h"

namespace kinshape {
namespace {

namespace fs = std::filesystem;

// Returns an absolute path with no dots, and no slash at its end.
fs::path PlainPath(const fs::path& path) {
  return (fs::absolute(path.empty() ? "." : path) / "")
      .lexically_normal()
      .parent_path();
}

bool LiesIn(const fs::path& path, const fs::path& folder) {
  return *PlainPath(path).lexically_relative(PlainPath(folder)).begin() != "..";
}

// The files of a model, and the paths by which they name each other.
class ModelTree {
 public:
  // A `text` stands in for the file's own.
  explicit ModelTree(const fs::path& file, const std::string& text = "")
      : main_(PlainPath(file)), files_{main_} {
    if (!text.empty()) documents_[main_].Parse(text.c_str());
    AddModel(main_);
  }

  const std::set<fs::path>& files() const { return files_; }

  bool MovesWith(const fs::path& folder) const {
    return std::ranges::all_of(links_,
                               [&](const Link& link) {
                                 return !link.name.is_absolute() &&
                                        !Leaves(link, folder);
                               }) &&
           LiesIn(main_, folder);
  }

  // With `main_stays`, only the other files are placed in `folder`.
  ModelCopy CopyTo(const fs::path& folder, bool main_stays) {
    const fs::path root = CommonFolder(main_stays);
    const auto place = [&](const fs::path& path) {
      return main_stays && path == main_
                 ? path
                 : PlainPath(folder / path.lexically_relative(root));
    };
    std::set<const tinyxml2::XMLDocument*> edited;
    for (const Link& link : links_) {
      const fs::path from =
          link.beside ? place(link.base).parent_path() : place(link.base);
      const fs::path to = place(link.target);
      if (!link.name.is_absolute() && PlainPath(from / link.name) == to &&
          (main_stays || !Leaves(link, root)))
        continue;
      link.element->SetAttribute(link.attribute.c_str(),
                                 to.lexically_relative(from).c_str());
      edited.insert(link.element->GetDocument());
    }
    const auto named = [&](const fs::path& file) {
      return main_stays && file == main_
                 ? file
                 : folder / file.lexically_relative(root);
    };
    ModelCopy copy{named(main_), {}, !edited.empty()};
    for (const fs::path& file : files_) {
      const auto text = documents_.find(file);
      if (text == documents_.end() ||
          !(edited.contains(&text->second) || (main_stays && file == main_))) {
        copy.files[named(file)] = ReadBytes(file, kMaxBinaryModelBytes);
        continue;
      }
      tinyxml2::XMLPrinter printer;
      text->second.Print(&printer);
      copy.files[named(file)] = printer.CStr();
    }
    // A path may lead out of a meshdir that holds no mesh. That has to exist.
    for (const Link& link : links_) {
      const auto fills = [&](const auto& file) {
        return LiesIn(file.first, place(link.base));
      };
      if (!link.beside && std::ranges::none_of(copy.files, fills))
        copy.files[named(link.base) / ".keep"] = "";
    }
    return copy;
  }

 private:
  // An attribute whose path leads to `target`, from the folder `base` or from
  // beside the file `base`.
  struct Link {
    xml::Element* element;
    std::string attribute;
    fs::path name;
    fs::path base;
    bool beside;
    fs::path target = PlainPath((beside ? base.parent_path() : base) / name);
  };

  // Whether the path passes through a folder above `root`, as ../own/x does.
  static bool Leaves(const Link& link, const fs::path& root) {
    fs::path at = link.beside ? link.base.parent_path() : link.base;
    return std::ranges::any_of(link.name, [&](const fs::path& part) {
      return !LiesIn(at /= part, root);
    });
  }

  fs::path CommonFolder(bool without_main) const {
    std::vector<fs::path> folders;
    if (!without_main) folders.push_back(main_.parent_path());
    for (const Link& link : links_)
      folders.push_back(files_.contains(link.target) ? link.target.parent_path()
                                                     : link.target);
    fs::path root = folders.at(0);
    for (const fs::path& folder : folders) {
      while (!LiesIn(folder, root)) root = root.parent_path();
    }
    return root;
  }

  // Returns the elements of a file, which are none unless it holds XML.
  std::vector<xml::Element*> Elements(const fs::path& file) {
    std::error_code error;
    if (!documents_.contains(file) && Lowercase(file.extension()) != ".mjb" &&
        fs::file_size(file, error) <= kMaxModelBytes)
      documents_[file].Parse(ReadText(file, kMaxModelBytes).c_str());
    return xml::Descendants(documents_[file].RootElement());
  }

  // Keeps the first link that leads to a file. Returns that file if it is new.
  std::optional<fs::path> AddFirst(const std::vector<Link>& candidates) {
    for (const Link& link : candidates) {
      if (std::error_code ignored; !fs::is_regular_file(link.target, ignored))
        continue;
      links_.push_back(link);
      if (files_.insert(link.target).second) return link.target;
      break;
    }
    return std::nullopt;
  }

  // A file is sought from the main one, and then from the one that names it.
  // For an attached model it is the other way round.
  void AddModel(const fs::path& main) {
    std::vector<std::pair<fs::path, xml::Element*>> elements;
    std::map<std::string, Link> folders;
    bool strips = false;
    std::vector<fs::path> texts{main};
    for (std::size_t i = 0; i < texts.size(); ++i) {
      const fs::path text = texts[i];
      for (xml::Element* element : Elements(text)) {
        if (xml::IsOneOf(element->Name(), {"include", "model"})) {
          const fs::path name = xml::Attribute(element, "file");
          const bool attached = xml::HasTag(element, "model");
          const auto added =
              AddFirst({{element, "file", name, attached ? text : main, true},
                        {element, "file", name, attached ? main : text, true}});
          if (added && attached) AddModel(*added);
          if (added && !attached) texts.push_back(*added);
        } else if (xml::HasTag(element, "compiler")) {
          strips = strips || xml::Attribute(element, "strippath") == "true";
          for (const char* key : {"assetdir", "meshdir", "texturedir"}) {
            if (const char* name = element->Attribute(key))
              folders.insert_or_assign(key,
                                       Link{element, key, name, main, true});
          }
        } else {
          elements.emplace_back(text, element);
        }
      }
    }
    for (const auto& [text, element] : elements) {
      auto folder = folders.find(xml::HasTag(element, "texture") ? "texturedir"
                                                                 : "meshdir");
      if (folder == folders.end()) folder = folders.find("assetdir");
      AddAssets(element, strips, main, text,
                folder == folders.end() ? nullptr : &folder->second);
    }
  }

  // A cube's texture has a file for each face, such as `fileup`.
  void AddAssets(xml::Element* element, bool strips, const fs::path& main,
                 const fs::path& text, const Link* folder) {
    for (const std::string& key : xml::AttributeNames(element)) {
      fs::path name = xml::Attribute(element, key.c_str());
      // Of all that a URDF names, MuJoCo reads only meshes of these formats.
      if (!key.starts_with("file") ||
          (key == "filename" && !xml::IsOneOf(Lowercase(name.extension()),
                                              {".stl", ".obj", ".msh"})))
        continue;
      if (strips) name = name.filename();
      const std::size_t before = links_.size();
      AddFirst({{element, key, name, folder != nullptr ? folder->target : main,
                 folder == nullptr},
                {element, key, name, text, true}});
      if (folder != nullptr && links_.size() > before)
        links_.push_back(*folder);
    }
  }

  fs::path main_;
  std::set<fs::path> files_;
  std::map<fs::path, tinyxml2::XMLDocument> documents_;
  std::vector<Link> links_;
};

}  // namespace

bool MovesWith(const fs::path& file, const fs::path& folder) {
  return ModelTree(file).MovesWith(folder);
}

std::vector<fs::path> ModelFiles(const fs::path& file) {
  const ModelTree tree(file);
  return {tree.files().begin(), tree.files().end()};
}

ModelCopy CopyModel(const fs::path& file, const fs::path& folder) {
  return ModelTree(file).CopyTo(folder, false);
}

ModelCopy CopyAssets(const std::string& text, const fs::path& file,
                     const fs::path& folder) {
  ModelTree tree(file, text);
  if (tree.MovesWith(file.parent_path())) return {file, {{file, text}}};
  return tree.CopyTo(folder, true);
}

}  // namespace kinshape
