# Simulated admissions that are reported late. As reported they seem to fall; the nowcast shows the rise.
# It needs no data from outside.
title: Simulated admissions, reported late
series:
  file: late-reports.csv
  date: date
  report_date: "d*"             # d0, d1, ...: what was reported so many days after the date
  name: admissions
  simulated: true
nowcast:
  max_delay: 14
forecast:
  horizon: 14
