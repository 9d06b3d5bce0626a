#include "report/page.h"

#include <algorithm>
#include <cctype>
#include <fstream>

#include <fmt/format.h>

namespace kinshape::report {
namespace {

constexpr std::string_view kFirstLine =
    R"(<!DOCTYPE html><html lang="en"><meta charset="utf-8"><meta name="generator" content="kinshape">)";

constexpr std::string_view kStyle = R"(
body { font: 15px/1.45 Helvetica, Arial, sans-serif; color: #222; max-width: 1160px; margin: 2em auto; padding: 0 1em; }
h2 { border-bottom: 1px solid #ccc; margin-top: 1.6em; clear: both; }
aside { float: right; max-width: 55%; }
@media (max-width: 800px) { aside { float: none; max-width: none; } }
.verdict { display: flow-root; font-size: 17px; padding: 0.7em 1em; border-left: 6px solid; }
.verdict.pass { background: #e6f4ee; border-color: #00704f; } .verdict.warn { background: #fdf3df; border-color: #c98a00; }
.verdict.fail { background: #fdeaec; border-color: #c00018; }
body > svg, aside > svg { max-width: 100%; height: auto; vertical-align: top; margin: 6px 8px; }
table { border-collapse: collapse; margin: 1em 0; }
th, td { text-align: left; padding: 3px 18px 3px 0; border-bottom: 1px solid #e4e4e4; vertical-align: top; }
td:not(:last-child) { white-space: nowrap; }
td.fail { color: #c00018; font-weight: bold; } td.warn { color: #9a5b00; font-weight: bold; } td.pass { color: #00704f; }
.formula { margin: 0.3em 0 0.3em 2em; padding: 0.2em 0; font-size: 17px; overflow: auto hidden; }
mtable { border: solid #222; border-width: 0 1px; border-radius: 6px; }
pre { background: #f5f5f5; padding: 1em; overflow: auto; }
)";

}  // namespace

void Page::AddHeading(const std::string& text) {
  body_ += fmt::format("<h2>{}</h2>\n", Escape(text));
}

void Page::AddText(const std::string& text) {
  body_ += fmt::format("<p>{}</p>\n", Escape(text));
}

void Page::AddVerdict(Verdict verdict, const std::string& text) {
  body_ += fmt::format("<p class=\"verdict {}\">{}</p>\n", Name(verdict),
                       Escape(text));
}

void Page::AddListing(const std::string& caption, const std::string& text) {
  body_ +=
      fmt::format("<details><summary>{}</summary><pre>{}</pre></details>\n",
                  Escape(caption), Escape(text));
}

void Page::AddFormulas(const symbolic::Section& section) {
  body_ += fmt::format("<p><b>{}.</b> {}</p>\n", Escape(section.title),
                       Escape(section.note));
  for (const symbolic::Equation& equation : section.equations)
    body_ += fmt::format(
        "<div class=\"formula\"><math "
        "displaystyle=\"true\">{}<mo>=</mo>{}</math></div>\n",
        equation.left, equation.right);
}

void Page::AddTable(const std::vector<Row>& rows) {
  body_ += "<table>\n";
  for (const Row& row : rows) {
    body_ += "<tr>";
    for (const std::string& cell : row) {
      const bool verdict = cell == "pass" || cell == "warn" || cell == "fail";
      body_ += fmt::format(
          "<{0}{1}>{2}</{0}>", &row == rows.data() ? "th" : "td",
          verdict ? fmt::format(R"( class="{}")", cell) : "", Escape(cell));
    }
    body_ += "</tr>\n";
  }
  body_ += "</table>\n";
}

void Page::AddChart(const std::string& name, Chart chart) {
  chart.note = chart_note_;
  std::string plain = name.substr(0, 60);
  std::ranges::replace_if(
      plain, [](unsigned char letter) { return std::isalnum(letter) == 0; },
      '-');
  if (std::ranges::count(charts_, plain, &NamedChart::first) > 0)
    plain += fmt::format("_{}", charts_.size() + 1);
  body_ += charts_.emplace_back(plain, std::move(chart)).second.Svg();
}

void Page::AddChartAside(const std::string& name, const Chart& chart) {
  body_ += "<aside>";
  AddChart(name, chart);
  body_ += "</aside>\n";
}

std::vector<std::string> Page::Write(const std::filesystem::path& file,
                                     bool titled, OutputFiles& outputs) const {
  std::vector<std::string> written;
  for (const auto& [name, chart] : charts_) {
    written.push_back(file.parent_path() /
                      fmt::format("{}-{}.svg", file.stem().string(), name));
    outputs.Add(written.back(), chart.Svg(titled));
  }
  outputs.Add(file, fmt::format(R"({0}
<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">
<title>{1}</title><style>{2}</style>
<body><h1>{1}</h1>
{3}</body></html>
)",
                                kFirstLine, Escape(title_), kStyle, body_));
  outputs.Commit();
  return written;
}

bool Page::IsReport(const std::filesystem::path& file) {
  std::string start(kFirstLine.size(), '\0');
  std::ifstream(file).read(start.data(), std::ssize(start));
  return start == kFirstLine;
}

}  // namespace kinshape::report
