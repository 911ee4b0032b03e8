"""Measurements with their provenance spelled out. Select from it as `FROM ({EVIDENCE}) e`."""

EVIDENCE = """
SELECT m.id AS measurement_id, m.analyte_id, a.compound_id,
       CASE WHEN p.chiral THEN a.name ELSE a.pool_name END AS name, a.derivative, a.peak_label,
       s.name AS source, p.name AS phase, p.family AS phase_family, m.scale, m.regime, m.ri, m.status, m.origin,
       m.extrapolated, m.rt_min, m.rt2_s, l.name AS name_as_typed, me.name AS method, r.sample AS run, r.acquired_at,
       la.name AS ladder, r.formula AS ri_formula, COALESCE(m.file_in_folder, i.file_name) AS file, m.line,
       m.source_id, m.phase_id, m.method_id, m.run_id, r.ladder_id, m.import_id, m.label_id, m.decision_id
FROM measurement m
JOIN analyte a ON a.id = m.analyte_id
JOIN source s ON s.id = m.source_id
JOIN phase p ON p.id = m.phase_id
JOIN label l ON l.id = m.label_id
JOIN import i ON i.id = m.import_id
LEFT JOIN method me ON me.id = m.method_id
LEFT JOIN run r ON r.id = m.run_id
LEFT JOIN ladder la ON la.id = r.ladder_id
"""
