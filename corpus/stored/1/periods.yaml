network: Gullhaven
periods:
  workdays: { days: [mon-fri], service_id_matches: "^week|^daily", description: Monday to Friday }
unmatched: other
