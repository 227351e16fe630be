# A report for each of South Africa's nine provinces, and an overview that ranks them.
# The file ends in July 2022. To see the third wave begin: make report REGION=south-africa AS_OF=2021-05-03
title: COVID-19 in South Africa
series:
  file: za_provincial_cumulative_confirmed.csv
  url: https://raw.githubusercontent.com/dsfsi/covid19za/c3d1710c07983c11932dd02bb2442c4f6b92e787/data/covid19za_provincial_cumulative_timeline_confirmed.csv
  sha256: 2fc9efee0a265b6ab4686835bbb77facc8270d4adfbf1f1a464ceba56965c05a
  source: >-
    Data Science for Social Impact, University of Pretoria (covid19za, CC BY-SA 4.0),
    from releases of the NICD and the Department of Health
  name: cases
  date: date
  counts: cumulative
  value: [EC, FS, GP, KZN, LP, MP, NC, NW, WC]
regions:
  EC: {label: Eastern Cape}
  FS: {label: Free State}
  GP: {label: Gauteng}
  KZN: {label: KwaZulu-Natal}
  LP: {label: Limpopo}
  MP: {label: Mpumalanga}
  NC: {label: Northern Cape}
  NW: {label: North West}
  WC: {label: Western Cape}
rt:
  generation_time: 4
season: {show: false}   # its waves followed variants, not the time of year
cleaning:
  exclude: [2021-11-23]   # a one-day spike in nearly every province
