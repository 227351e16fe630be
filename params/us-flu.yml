# A report for each US state and for the nation, which is forecast as the sum of the states.
# The file ends in June 2026, and holds the counts as last revised.
# To see a season near its peak: make report REGION=us-flu AS_OF=2025-12-31
title: Influenza admissions in the United States
country: US
series:
  file: flusight_target_hospital_admissions.csv
  url: https://raw.githubusercontent.com/cdcepi/FluSight-forecast-hub/92469693f9114523f877d69edd5b9d084e7218ad/target-data/target-hospital-admissions.csv
  sha256: 35d93cdb12dbb7a091d576e0d5b8b239138aebf1f686268a9f0200d73c90509c
  source: US CDC, National Healthcare Safety Network, through the FluSight forecast hub (MIT licence)
  name: admissions
  date: date
  value: value
  counts: new
  by: location_name
  total: US
regions:
  US: {label: United States}
