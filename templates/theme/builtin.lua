-- What Quarto would do, for the built-in engine: conditional content, callouts, numbered captions
-- and equations, cross-references and citations.

local stringify = pandoc.utils.stringify
local HTML = FORMAT:match("html") ~= nil
local NAMES = { fig = "Figure", tbl = "Table", eq = "Equation", sec = "Section" }
local WARNINGS = { warning = true, caution = true, important = true }
local SHORT_TABLE = 12 -- rows
local NBSP = "\u{a0}"

local function raw(text) return pandoc.RawInline(HTML and "html" or FORMAT, text) end
local function raw_block(text) return pandoc.RawBlock(HTML and "html" or FORMAT, text) end

-- Guards keep Quarto from expanding shortcodes in users' text. Nothing here expands any.
local function unguarded(text) return (text:gsub("\u{2060}", "")) end

local function plain_text(str)
  if str.text:find("\u{2060}", 1, true) then return pandoc.Str(unguarded(str.text)) end
end

local function plain_code(code)
  code.text = unguarded(code.text)
  return code
end

local function described(image)
  local alt = image.attributes["fig-alt"]
  if not alt then return nil end
  image.attributes["fig-alt"] = nil
  image.caption = { pandoc.Str(unguarded(alt)) }
  return image
end

-- Pandoc gives Typst no alt text, which PDF/UA asks of every picture and formula.

local function typst_string(text) return '"' .. text:gsub("[\0-\31]", " "):gsub('[\\"]', "\\%0") .. '"' end

local function with_alt_text(element, typst_function, alt)
  return { raw("#[#set " .. typst_function .. "(alt: " .. typst_string(alt) .. ");"), element, raw("];") }
end

local function typst_picture(image)
  local alt = stringify(image.caption)
  if alt ~= "" then return with_alt_text(image, "image", alt) end
end

-- TeX → words for a screen reader: \sigma^2_t is "sigma to the 2 sub t".
local SPOKEN = {
  { "\\[dt]?frac(%b{})(%b{})", " (%1) over (%2) " },
  { "\\begin%b{}", " " }, { "\\end%b{}", " " }, { "\\left%f[%A]", " " }, { "\\right%f[%A]", " " },
  { "\\math%a+", " " }, { "\\text%a*", " " }, { "\\operatorname", " " }, { "\\q?quad", " " }, { "\\[,;:!]", " " },
  { "\\var(%a)", " %1" }, { "_", " sub " }, { "%^", " to the " }, { "[\\{}&%s]+", " " },
}

local function spoken(formula)
  local words = formula.text
  for _, rule in ipairs(SPOKEN) do words = words:gsub(rule[1], rule[2]) end
  return words:match("^ ?(.-) ?$")
end

local function typst_formula(formula)
  return with_alt_text(formula, "math.equation", spoken(formula))
end

-- Conditional content and callouts

local function is_format(name)
  return name == FORMAT or (name == "html" and HTML) or (name == "pdf" and FORMAT == "latex")
end

local function conditional(element)
  local visible, hidden = element.classes:includes("content-visible"), element.classes:includes("content-hidden")
  if not (visible or hidden) then return nil end
  local when, unless = element.attributes["when-format"], element.attributes["unless-format"]
  local holds = (not when or is_format(when)) and not (unless and is_format(unless))
  return holds == visible and element.content or {}
end

-- A list's indent would break the bar beside a callout in Word.
local function bulleted_paragraphs(list)
  return list.content:map(function(item) return pandoc.Para(pandoc.Inlines("• ") .. pandoc.utils.blocks_to_inlines(item)) end)
end

local function callout(div)
  local class = div.classes:find_if(function(class) return class:match("^callout%-") end)
  if not class then return conditional(div) end
  local kind, body = class:sub(#"callout-" + 1), div.content
  local title = pandoc.Inlines(div.attributes.title or kind:gsub("^%l", string.upper))
  if body[1] and body[1].t == "Header" then title = body:remove(1).content end
  local function around(opening, closing) return pandoc.Blocks(opening) .. body .. { raw_block(closing) } end
  if FORMAT == "typst" then
    local opening = raw("#callout(icon_color: " .. (WARNINGS[kind] and "orange" or "blue") .. ", title: [")
    return around({ pandoc.Plain(pandoc.Inlines(opening) .. title .. { raw("], body: [") }) }, "])")
  elseif FORMAT == "latex" then
    local opening = raw("\\begin{callout}{" .. (WARNINGS[kind] and "warning" or "accent") .. "}\\textsf{")
    return around({ pandoc.Plain({ opening, pandoc.Strong(title), raw("}\\nopagebreak") }) }, "\\end{callout}")
  elseif FORMAT == "docx" then
    body:insert(1, pandoc.Para(pandoc.Strong(title)))
    body = body:walk({ BulletList = bulleted_paragraphs })
    return pandoc.Div(body, { ["custom-style"] = WARNINGS[kind] and "Warning" or "Note" })
  end
  body:insert(1, pandoc.Div(pandoc.Plain(title), { class = "callout-title" }))
  return pandoc.Div(body, pandoc.Attr(div.identifier, { "callout", class }, { role = "note" }))
end

-- Numbering. Typst and LaTeX print captions' numbers themselves, and count as we do.

local counts, targets = { fig = 0, tbl = 0, eq = 0 }, {}

local function next_number(kind, label)
  counts[kind] = counts[kind] + 1
  targets[label] = { kind = kind, number = counts[kind] }
  return counts[kind]
end

local function number_caption(element, kind)
  local number = next_number(kind, element.identifier)
  if HTML or FORMAT == "docx" then
    local label = pandoc.Span(pandoc.Strong(NAMES[kind] .. " " .. number .. "."), { class = "caption-label" })
    local words = pandoc.utils.blocks_to_inlines(element.caption.long)
    element.caption.long = { pandoc.Plain(pandoc.Inlines({ label, pandoc.Space() }) .. words) }
  end
  return element
end

local function row_count(tbl) return tbl.bodies[1] and #tbl.bodies[1].body or 0 end

-- The other formats' style sheets make the header bold, and centre a picture on its line.
local function latex_cells(tbl)
  for _, cell in ipairs(tbl.head.rows[1] and tbl.head.rows[1].cells or {}) do
    cell.contents = cell.contents:walk({ Plain = function(plain) return pandoc.Plain(pandoc.Strong(plain.content)) end })
  end
  return tbl:walk({ Image = function(image) return { raw("\\raisebox{-0.35\\height}{"), image, raw("}") } end })
end

local function number_table(tbl)
  if FORMAT == "latex" then tbl = latex_cells(tbl) end
  if #tbl.caption.long == 0 then
    if FORMAT ~= "typst" then return tbl end
    tbl.classes:insert("typst:no-figure")
    if row_count(tbl) > SHORT_TABLE then return tbl end -- measuring it would double Typst's work
    return { raw_block("#whole-if-short["), tbl, raw_block("]") }
  end
  tbl = number_caption(tbl, "tbl")
  if not HTML then return tbl end
  -- Outside the table, the caption is as wide as the page and does not scroll with the cells.
  local caption, label = pandoc.Div(tbl.caption.long, { class = "caption" }), tbl.identifier
  tbl.caption.long, tbl.identifier = {}, ""
  return pandoc.Div({ caption, tbl }, pandoc.Attr(label, { "captioned" }))
end

local function equation(math, label)
  local number = "(" .. next_number("eq", label) .. ")"
  if FORMAT == "latex" then
    return { raw("\\begin{equation}\\label{" .. label .. "}" .. math.text .. "\\end{equation}") }
  elseif FORMAT == "typst" then
    local opening = '#math.equation(block: true, numbering: "(1)", alt: ' .. typst_string(spoken(math)) .. ", ["
    return { raw(opening), math, raw("])<" .. label .. ">") }
  elseif HTML then
    return { pandoc.Span({ math, pandoc.Span(number) }, pandoc.Attr(label, { "equation" })) }
  end
  return { pandoc.Span(pandoc.Math("DisplayMath", math.text .. "\\qquad" .. number), pandoc.Attr(label)) }
end

local function number_equations(paragraph)
  if not stringify(paragraph):find("{#eq-", 1, true) then return nil end
  local inlines, result, i = paragraph.content, pandoc.Inlines({}), 1
  while inlines[i] do
    local is_math = inlines[i].t == "Math" and inlines[i].mathtype == "DisplayMath"
    local after = is_math and i + (inlines[i + 1] and inlines[i + 1].t == "Space" and 2 or 1)
    local label = after and inlines[after] and stringify(inlines[after]):match("^{#(eq%-[%w_-]+)}$")
    result:extend(label and equation(inlines[i], label) or { inlines[i] })
    i = (label and after or i) + 1
  end
  paragraph.content = result
  return paragraph
end

-- The highest headings become level 1, or 2 in HTML, where the title is level 1.
local function number_sections(doc)
  local top, path, numbered = 6, {}, doc.meta["number-sections"]
  doc.blocks:walk({ Header = function(header) top = math.min(top, header.level) end })
  doc.blocks = doc.blocks:walk({
    Header = function(header)
      local depth, number = header.level - top + 1, nil
      if numbered and not header.classes:includes("unnumbered") then
        for i = 1, 6 do path[i] = i <= depth and (path[i] or 0) + (i == depth and 1 or 0) or nil end
        number = table.concat(path, ".")
      end
      targets[header.identifier] = { kind = "sec", number = number, title = header.content:clone() }
      if number and (HTML or FORMAT == "docx") then header.content:insert(1, pandoc.Str(number .. "\u{2002}")) end
      header.level = HTML and depth + 1 or depth
      return header
    end,
  })
  return doc
end

-- LaTeX would part a table from its heading, and break a short one. Ask for room before the heading.
local function keep_tables_whole(blocks)
  for i = #blocks, 1, -1 do
    if blocks[i].t == "Table" then
      local rows = row_count(blocks[i])
      local lines, first = (rows <= SHORT_TABLE and rows or 3) + 6, i
      while first > 1 and blocks[first - 1].t == "Header" do lines, first = lines + 3, first - 1 end
      blocks:insert(first, raw_block("\\needlines{" .. lines .. "}"))
    end
  end
  return blocks
end

-- In LaTeX an equation that starts a paragraph has an empty line above it. Join it to the one before.
local function join_equations(blocks)
  for i = #blocks, 2, -1 do
    local first = blocks[i].t == "Para" and blocks[i - 1].t == "Para" and blocks[i].content[1]
    if first and first.t == "RawInline" and first.text:match("^\\begin{equation}") then
      blocks[i - 1] = pandoc.Para(blocks[i - 1].content .. { raw("\n") } .. blocks:remove(i).content)
    end
  end
  return blocks
end

local function latex_layout(blocks)
  return join_equations(keep_tables_whole(blocks))
end

-- Cross-references and citations

local function reference(citation)
  local label, target = citation.id, targets[citation.id]
  if not target then
    pandoc.log.warn("Nothing has the label @" .. label .. ".")
    return pandoc.Strong("?@" .. label)
  end
  if not target.number then return pandoc.Link(target.title, "#" .. label) end
  local name = citation.mode == "SuppressAuthor" and "" or NAMES[target.kind] .. NBSP
  if FORMAT == "latex" then return raw(name:gsub(NBSP, "~") .. "\\ref{" .. label .. "}") end
  return pandoc.Link(name .. target.number, "#" .. label)
end

local function cross_references(cite)
  local result = pandoc.Inlines({})
  for i, citation in ipairs(cite.citations) do
    if not NAMES[citation.id:match("^(%l+)%-")] then return nil end
    if i > 1 then result:extend({ pandoc.Str(","), pandoc.Space() }) end
    result:insert(reference(citation))
  end
  return result
end

-- Settings that Quarto reads from the front matter, handed to the page templates.
local function finish(doc)
  local meta = doc.meta
  local html = type(meta.format) == "table" and type(meta.format.html) == "table" and meta.format.html or {}
  meta.contents = html.toc or meta.toc
  meta.dateline = meta.dateline or meta.date
  if meta.author and not meta.byline then
    local authors = pandoc.utils.type(meta.author) == "List" and meta.author or pandoc.List({ meta.author })
    meta.byline = authors:map(function(author) return author.name or author end)
  end
  return meta.bibliography and pandoc.utils.citeproc(doc) or doc
end

return {
  { Str = plain_text, Code = plain_code, CodeBlock = plain_code, Image = described, Span = conditional, Div = callout },
  { Figure = function(figure) return number_caption(figure, "fig") end, Table = number_table, Para = number_equations },
  { Pandoc = number_sections },
  { Cite = cross_references, Blocks = FORMAT == "latex" and latex_layout or nil },
  { Pandoc = finish },
  FORMAT == "typst" and { Image = typst_picture, Math = typst_formula } or nil,
}
