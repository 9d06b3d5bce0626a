#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "kinshape/sdk/finding.h"
#include "kinshape/support/output_files.h"
#include "kinshape/symbolic/sheet.h"
#include "report/chart.h"

namespace kinshape::report {

// One HTML page with no script and nothing to fetch. All text given is escaped.
class Page {
 public:
  using Row = std::vector<std::string>;

  explicit Page(std::string title) : title_(std::move(title)) {}

  void AddHeading(const std::string& text);
  void AddText(const std::string& text);
  // Shows the text in a box of the verdict's colour.
  void AddVerdict(Verdict verdict, const std::string& text);
  void AddListing(const std::string& caption, const std::string& text);
  // The sides of the equations are MathML, and are not escaped.
  void AddFormulas(const symbolic::Section& section);
  // The first row is the header.
  void AddTable(const std::vector<Row>& rows);
  // Each chart that follows carries this note, since it may be used by itself.
  void SetChartNote(std::string note) { chart_note_ = std::move(note); }
  // `name` goes into the name of the chart's own file.
  void AddChart(const std::string& name, Chart chart);
  // Floats the chart to the right of the text that follows.
  void AddChartAside(const std::string& name, const Chart& chart);

  // Writes the page, and each chart as STEM-NAME.svg, which has its title if
  // `titled`. Returns the SVG paths.
  std::vector<std::string> Write(const std::filesystem::path& file, bool titled,
                                 OutputFiles& outputs) const;

  // Whether `file` is an earlier report, which may be overwritten.
  static bool IsReport(const std::filesystem::path& file);

 private:
  using NamedChart = std::pair<std::string, Chart>;

  std::string title_;
  std::string body_;
  std::string chart_note_;
  std::vector<NamedChart> charts_;
};

}  // namespace kinshape::report
