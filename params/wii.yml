# A quarterly series that is no epidemic.
title: Sales of the Nintendo Wii
series:
  file: nintendo_sales.rda
  url: https://raw.githubusercontent.com/edwintang903/tsgc/fac64337bb855c2b5e09d8dfbbfe9b5f02cea0be/data/nintendo_sales.rda
  sha256: f62a7f25de36127bdac64a9098597c75b5b21f27f57d0d6d5a8dca6c2dccbd3b
  value: wii
  name: sales
  unit: millions
  source: Quarterly console sales, through the R package tsgc.
windows:
  - {name: first four years, start: 2006-10-01, end: 2010-09-30}
model: {q: estimate, seasonal: 4}
forecast: {horizon: 4, member: gompertz}
