$-- Quarto turns number-sections into section-numbering.
$if(section-numbering)$
#set heading(numbering: "1.1")
$elseif(number-sections)$
#set heading(numbering: "1.1")
$endif$
#show: report.with(
$if(title)$
  title: [$title$],
$endif$
$if(subtitle)$
  subtitle: [$subtitle$],
$endif$
$if(house-colours)$
  colours: ($for(house-colours/pairs)$$it.key$: rgb("$it.value$"),$endfor$),
$endif$
$if(house-fonts.typst-base)$
  base-font: "$house-fonts.typst-base$",
$endif$
$if(house-fonts.typst-headings)$
  heading-font: "$house-fonts.typst-headings$",
$endif$
  byline: ($for(byline)$[$byline$],$endfor$),
  institutes: ($for(institutes)$[$institutes$],$endfor$),
$if(dateline)$
  dateline: [$dateline$],
$endif$
$if(emblem)$
  emblem: [$emblem$],
$endif$
$if(abstract)$
  abstract: [$abstract$],
  keywords: ($for(keywords)$[$keywords$],$endfor$),
$endif$
$if(scholarly)$
  article: true,
$endif$
)
