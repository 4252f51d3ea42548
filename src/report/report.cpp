#include "report/report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <set>

#include "core/file.hpp"
#include "core/log.hpp"
#include "core/markup.hpp"
#include "core/text.hpp"
#include "figure/from_table.hpp"
#include "figure/typeset.hpp"

namespace flamebrush::report {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_figures = figure::too_many_figures - 1;  ///< Of one analysis.
constexpr std::size_t max_rows = 40;
constexpr std::size_t max_open_rows = 16;

constexpr std::pair<const char*, const char*> embedded[] = {
#include "report_style.inc"
};

/// The figures of all analyses.
struct Gallery {
  std::vector<figure::Figure> figures;
  std::vector<std::string> analyses;
  std::vector<std::string> files;
  std::vector<figure::Drawing> drawings;
  std::set<std::string> crowded;  ///< The analyses with more than max_figures.

  void add(const std::string& analysis, figure::Figure figure) {
    if (std::count(analyses.begin(), analyses.end(), analysis) == max_figures) {
      crowded.insert(analysis);
      return;
    }
    std::string stem;
    for (const unsigned char letter : figure.subject.substr(0, 80)) {
      const bool plain = letter < 0x80 && std::isalnum(letter) != 0;
      if (plain || (!stem.empty() && stem.back() != '_')) stem += plain ? static_cast<char>(letter) : '_';
    }
    if (stem.ends_with('_')) stem.pop_back();
    stem = analysis + "." + (stem.empty() ? "figure" : stem);
    std::string file = stem + ".svg";
    const auto is_taken = [&](const std::string& other) { return to_lower(other) == to_lower(file); };
    for (int copy = 2; std::any_of(files.begin(), files.end(), is_taken); ++copy)
      file = fmt::format("{}_{}.svg", stem, copy);
    figures.push_back(std::move(figure));
    analyses.push_back(analysis);
    files.push_back(file);
  }
};

Gallery make_gallery(const Contents& contents, const fs::path& scratch) {
  Gallery gallery;
  for (const auto& [analysis, figure] : contents.illustrations.figures) gallery.add(analysis, figure);
  for (const auto& [analysis, plot] : contents.illustrations.plots) {
    for (const LongTable& table : contents.tables) {
      if (table.name != analysis + (plot.part.empty() ? "" : "." + plot.part)) continue;
      if (gallery.crowded.contains(analysis)) continue;
      for (figure::Figure& figure : figure::make_figures(plot, table))
        gallery.add(analysis, std::move(figure));
    }
  }
  gallery.drawings = figure::draw(gallery.figures, scratch);
  return gallery;
}

std::string link(const std::string& file, const std::string& text) {
  return fmt::format("<a href=\"{}\">{}</a>", file_name_part(file), xml_escaped(text));
}

/// All but the width of an analysis without a filter, and columns without a value.
std::vector<std::size_t> telling_columns(const Table& table) {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    const auto tells = [&](const std::vector<Table::Cell>& row) {
      const double* number = std::get_if<double>(&row[column]);
      return number == nullptr ||
             !(std::isnan(*number) || (*number == 0 && table.columns[column].name == "width"));
    };
    if (std::any_of(table.rows.begin(), table.rows.end(), tells)) columns.push_back(column);
  }
  return columns;
}

std::string table_html(const LongTable& whole) {
  const std::string file = whole.name + ".csv";
  const std::string head =
      fmt::format("{}: {} row{}", link(file, file), whole.n_rows(), whole.n_rows() == 1 ? "" : "s");
  if (whole.n_rows() == 0 || whole.n_rows() > max_rows) return "<p class=\"quiet\">" + head + "</p>\n";
  const Table table = whole.load();
  const auto align = [&](std::size_t column) {
    return std::holds_alternative<std::string>(table.rows[0][column]) ? "" : " class=\"number\"";
  };
  std::string html = fmt::format("<details{}><summary>{}</summary><div class=\"table\"><table>\n<tr>",
                                 table.rows.size() <= max_open_rows ? " open" : "", head);
  const std::vector<std::size_t> columns = telling_columns(table);
  for (const std::size_t column : columns) {
    const auto& [name, unit] = table.columns[column];
    html += fmt::format(
        "<th{}>{}</th>", align(column),
        xml_escaped(unit.empty() || unit == "1" ? name : name + " [" + figure::typeset_unit(unit) + "]"));
  }
  for (const auto& row : table.rows) {
    html += "</tr>\n<tr>";
    for (const std::size_t column : columns)
      html += fmt::format("<td{}>{}</td>", align(column), xml_escaped(format_cell(row[column])));
  }
  return html + "</tr>\n</table></div></details>\n";
}

/// As one would write it on a line of YAML, but without quotes.
std::string in_brief(const Setting& setting) {
  if (!setting.is_map() && !setting.is_list()) return setting ? setting.text() : "";
  std::vector<std::string> parts;
  for (const Setting& part : setting.is_map() ? setting.entries() : setting.items())
    parts.push_back((setting.is_map() ? part.key() + ": " : "") + in_brief(part));
  return setting.is_map() ? "{" + join(parts) + "}" : "[" + join(parts) + "]";
}

std::string section_html(const Setting& analysis, std::size_t number, const Contents& contents,
                         const Gallery& gallery) {
  const std::string& name = analysis.key();
  std::vector<std::string> keys;
  for (const Setting& entry : analysis.entries()) {
    if (&entry != &analysis["type"]) keys.push_back(entry.key() + ": " + in_brief(entry));
  }
  std::string html = fmt::format(
      "<h2 id=\"analysis{}\">{} <small>{}</small></h2>\n<p class=\"quiet\">{}</p>\n<div class=\"figures\">\n",
      number, xml_escaped(name), xml_escaped(analysis["type"].text()), xml_escaped(join(keys, " · ")));
  for (std::size_t i = 0; i < gallery.figures.size(); ++i) {
    if (gallery.analyses[i] != name || gallery.drawings[i].svg.empty()) continue;
    html += fmt::format("<figure>{}<figcaption>{}. {}</figcaption></figure>\n", gallery.drawings[i].svg,
                        xml_escaped(gallery.figures[i].caption), link(gallery.files[i], "SVG"));
  }
  html += "</div>\n";
  if (gallery.crowded.contains(name))
    html += fmt::format("<p class=\"quiet\">Only the first {} figures are drawn.</p>\n", max_figures);
  for (const LongTable& table : contents.tables) {
    if (analysis_of(table) == name) html += table_html(table);
  }
  return html;
}

std::string messages_html(const std::vector<Diagnostic>& diagnostics, Diagnostic::Kind kind) {
  std::string items;
  for (const Diagnostic& diagnostic : diagnostics) {
    if (diagnostic.kind != kind) continue;
    items += fmt::format("<li{}>{}</li>\n", diagnostic.is_warning() ? " class=\"warning\"" : "",
                         xml_escaped(diagnostic.text()));
  }
  return items.empty() ? "" : "<ul class=\"messages\">\n" + items + "</ul>\n";
}

std::string provenance_html(const Contents& contents) {
  std::string html = "<h2 id=\"provenance\">Provenance</h2>\n<table>\n";
  const auto add = [&](const std::string& name, const std::string& value) {
    if (!value.empty()) html += fmt::format("<tr><th>{}</th><td>{}</td></tr>\n", name, xml_escaped(value));
  };
  for (const auto& [heading, text] : contents.provenance) add(heading, text);
  for (const Setting& entry : contents.pipeline.entries()) {
    const std::string key = to_lower(entry.key());
    if (key != "about" && key != "input" && key != "analyses") add(xml_escaped(key), in_brief(entry));
  }
  add("Run", contents.run);
  return html + fmt::format("</table>\n<details><summary>run.json</summary><pre>{}</pre></details>\n",
                            xml_escaped(contents.record));
}

}  // namespace

std::vector<std::string> write_report(const fs::path& folder, const Contents& contents) {
  const fs::path scratch = folder / ".drawing";
  create_folder(scratch);
  const Gallery gallery = make_gallery(contents, scratch);
  std::vector<std::string> files;
  // A report can be made again, so its files need not wait for the device.
  const auto publish = [&](const std::string& name, const std::string& text) {
    File::create(folder / files.emplace_back(name)).write(0, text.data(), text.size());
  };
  for (std::size_t i = 0; i < gallery.drawings.size(); ++i) {
    const figure::Drawing& drawing = gallery.drawings[i];
    if (drawing.svg.empty())
      log::warning("the report lacks figures, because " + drawing.problem,
                   "Mend that, and run again with --resume.");
    if (!drawing.svg.empty()) publish(gallery.files[i], drawing.svg);
  }

  const Setting& about = contents.pipeline["about"];
  const std::string text = about ? in_brief(about) : "Results";
  const std::size_t question = std::min(text.find("? "), text.size() - 1) + 1;
  const std::vector<Diagnostic> diagnostics = log::diagnostics();
  std::string links;
  std::string sections;
  std::size_t number = 0;
  for (const Setting& analysis : contents.pipeline["analyses"].entries()) {
    links += fmt::format("<a href=\"#analysis{}\">{}</a>\n", ++number, xml_escaped(analysis.key()));
    sections += section_html(analysis, number, contents, gallery);
  }
  publish(
      page_file,
      fmt::format(
          "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" "
          "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
          "<title>{0}</title>\n<style>\n{1}</style>\n</head>\n<body>\n<h1>{0}</h1>\n{8}"
          "<p>{7}</p>\n<p class=\"quiet\">{2}</p>\n<nav>\n{3}<a href=\"#provenance\">Provenance</a>\n</nav>\n"
          "{4}{5}{6}</body>\n</html>\n",
          xml_escaped(text.substr(0, question)), embedded[0].second, xml_escaped(contents.input), links,
          messages_html(diagnostics, Diagnostic::Kind::note), sections, provenance_html(contents),
          xml_escaped(text.substr(question)), messages_html(diagnostics, Diagnostic::Kind::warning)));
  return files;
}

}  // namespace flamebrush::report
