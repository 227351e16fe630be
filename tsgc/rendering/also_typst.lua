-- Writes the document as Typst source too, so that one run of Pandoc serves both the HTML and the PDF.
-- It comes before the other filters, and leaves the document as it is for them.

local function in_theme(name) return pandoc.path.join({ PANDOC_STATE.user_data_dir, name }) end

-- Pandoc 3.9's own run_lua_filter crashes on a filter that is made of global functions.
local function filtered(doc, path)
  local globals = setmetatable({ FORMAT = "typst", PANDOC_SCRIPT_FILE = path }, { __index = _G })
  local code = pandoc.system.read_file(path):gsub("^\u{feff}", "")
  local filters = assert(load(code, "@" .. path, "t", globals))() or globals
  for _, filter in ipairs(#filters > 0 and filters or { filters }) do doc = doc:walk(filter) end
  return doc
end

local function write_typst(doc)
  local page = in_theme("page.typ")
  local options = {
    template = pandoc.template.compile(pandoc.system.read_file(page), page),
    wrap_text = "none",
    highlight_method = "none",
  }
  local for_typst = filtered(filtered(doc:clone(), in_theme("theme.lua")), in_theme("builtin.lua"))
  local source = pandoc.write(for_typst, "typst-smart-citations", options)
  pandoc.system.write_file(pandoc.system.environment().TSGC_TYPST_SOURCE, source)
end

return { Pandoc = write_typst }
