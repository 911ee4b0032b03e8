-- The rilib.db of a release of format 0002, published from ../0002.sql; its values are made up. Never edit this folder.
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0002');
CREATE TABLE analyte (
	id INTEGER NOT NULL,
	compound_id INTEGER NOT NULL,
	name VARCHAR NOT NULL,
	derivative VARCHAR,
	peak_label VARCHAR,
	pool_id INTEGER NOT NULL,
	pool_name VARCHAR NOT NULL,
	CONSTRAINT pk_analyte PRIMARY KEY (id),
	CONSTRAINT fk_analyte_compound_id FOREIGN KEY(compound_id) REFERENCES compound (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_analyte_pool_id FOREIGN KEY(pool_id) REFERENCES analyte (id) DEFERRABLE INITIALLY DEFERRED
);
INSERT INTO "analyte" VALUES(1,1,'linalool',NULL,NULL,1,'linalool');
INSERT INTO "analyte" VALUES(2,2,'camphor',NULL,NULL,2,'camphor');
INSERT INTO "analyte" VALUES(3,3,'nerol',NULL,NULL,3,'nerol');
INSERT INTO "analyte" VALUES(4,4,'1,8-cineole',NULL,NULL,4,'1,8-cineole');
INSERT INTO "analyte" VALUES(7,7,'(R)-limonene',NULL,NULL,8,'limonene');
INSERT INTO "analyte" VALUES(8,8,'limonene',NULL,NULL,8,'limonene');
INSERT INTO "analyte" VALUES(9,9,'geraniol',NULL,NULL,9,'geraniol');
INSERT INTO "analyte" VALUES(10,10,'α-pinene',NULL,NULL,10,'α-pinene');
INSERT INTO "analyte" VALUES(11,11,'unknown',NULL,NULL,11,'unknown');
INSERT INTO "analyte" VALUES(12,12,'valine, 2 TMS','2 TMS',NULL,12,'valine, 2 TMS');
INSERT INTO "analyte" VALUES(13,13,'thymol',NULL,NULL,13,'thymol');
INSERT INTO "analyte" VALUES(14,14,'neral',NULL,NULL,14,'neral');
INSERT INTO "analyte" VALUES(15,15,'borneol',NULL,NULL,15,'borneol');
INSERT INTO "analyte" VALUES(16,16,'carvone',NULL,NULL,16,'carvone');
INSERT INTO "analyte" VALUES(17,17,'menthol',NULL,NULL,17,'menthol');
INSERT INTO "analyte" VALUES(18,18,'fenchone',NULL,NULL,18,'fenchone');
INSERT INTO "analyte" VALUES(19,19,'sabinene',NULL,NULL,19,'sabinene');
INSERT INTO "analyte" VALUES(20,20,'myrcene',NULL,NULL,20,'myrcene');
INSERT INTO "analyte" VALUES(21,21,'glucose',NULL,NULL,21,'glucose');
INSERT INTO "analyte" VALUES(23,23,'C23:ene',NULL,NULL,23,'C23:ene');
INSERT INTO "analyte" VALUES(24,24,'C23:ene',NULL,NULL,24,'C23:ene');
CREATE TABLE candidate (
	analyte_id INTEGER NOT NULL, 
	phase_family VARCHAR NOT NULL, 
	scale VARCHAR NOT NULL, 
	regime VARCHAR NOT NULL, 
	temperature_key VARCHAR NOT NULL, 
	temperature_c FLOAT, 
	name VARCHAR NOT NULL, 
	ri FLOAT NOT NULL, 
	tolerance FLOAT NOT NULL, 
	n INTEGER NOT NULL, 
	n_sources INTEGER NOT NULL, 
	grade VARCHAR NOT NULL, 
	assumed BOOLEAN NOT NULL, 
	flagged BOOLEAN NOT NULL, 
	compound_id INTEGER NOT NULL, 
	derivative VARCHAR, 
	formula VARCHAR, 
	exact_mass FLOAT, 
	cas VARCHAR, 
	inchikey VARCHAR, 
	CONSTRAINT pk_candidate PRIMARY KEY (analyte_id, phase_family, scale, regime, temperature_key), 
	CONSTRAINT ck_candidate_tolerance CHECK (tolerance > 0), 
	CONSTRAINT fk_candidate_analyte_id FOREIGN KEY(analyte_id) REFERENCES analyte (id) ON DELETE CASCADE
);
INSERT INTO "candidate" VALUES(1,'5% phenyl','alkane','programmed','',NULL,'linalool',1050.0,8.0,1,1,'D',0,0,1,NULL,'C10H18O',154.135765,'78-70-6','CDOSHBSSFJOMGT-UHFFFAOYSA-N');
INSERT INTO "candidate" VALUES(2,'5% phenyl','alkane','programmed','',NULL,'camphor',1150.0,8.0,1,1,'D',0,0,2,NULL,'C10H16O',152.120115,'76-22-2','DSSYKIVIOFKYAU-UHFFFAOYSA-N');
INSERT INTO "candidate" VALUES(3,'5% phenyl','alkane','programmed','',NULL,'nerol',1250.0,8.0,1,1,'D',0,0,3,NULL,'C10H18O',154.135765,'106-25-2','GLZPCOQZEFWAFX-YFHOEESVSA-N');
INSERT INTO "candidate" VALUES(4,'5% phenyl','alkane','programmed','',NULL,'1,8-cineole',1032.0,8.0,2,2,'C',0,0,4,NULL,'C10H18O',154.135765,'470-82-6','WEEGYLXZBRQIMU-UHFFFAOYSA-N');
INSERT INTO "candidate" VALUES(8,'5% phenyl','alkane','programmed','',NULL,'limonene',1029.0,8.0,1,1,'D',0,0,8,NULL,'C10H16',136.125201,'138-86-3','XMGQYMWWDOXHJM-UHFFFAOYSA-N');
INSERT INTO "candidate" VALUES(11,'5% phenyl','alkane','programmed','',NULL,'unknown',1400.0,8.0,1,1,'D',0,0,11,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "candidate" VALUES(12,'5% phenyl','alkane','programmed','',NULL,'valine, 2 TMS',1208.0,8.0,1,1,'D',0,0,12,'2 TMS','C5H11NO2',117.078979,NULL,'KZSNJWFQEVHDMF-UHFFFAOYSA-N');
INSERT INTO "candidate" VALUES(13,'5% phenyl','alkane','programmed','',NULL,'thymol',1290.0,8.0,1,1,'D',0,0,13,NULL,'C10H14O',150.104465,'89-83-8','MGSRCZKZVOBKFT-UHFFFAOYSA-N');
INSERT INTO "candidate" VALUES(14,'5% phenyl','alkane','programmed','',NULL,'neral',1240.0,8.0,1,1,'D',0,0,14,NULL,'C10H16O',152.120115,'106-26-3','WTEVQBCEXWBHNA-YFHOEESVSA-N');
INSERT INTO "candidate" VALUES(15,'5% phenyl','alkane','programmed','',NULL,'borneol',1137.5,8.0,1,1,'D',0,0,15,NULL,'C10H18O',154.135765,'507-70-0','DTGKSKDOIYIVQL-WEDXCCLWSA-N');
INSERT INTO "candidate" VALUES(16,'5% phenyl','alkane','programmed','',NULL,'carvone',1244.0,8.0,2,2,'C',0,0,16,NULL,'C10H14O',150.104465,'99-49-0','ULDHMXUKGWMISQ-UHFFFAOYSA-N');
INSERT INTO "candidate" VALUES(17,'5% phenyl','alkane','programmed','',NULL,'menthol',1171.0,8.0,1,1,'D',0,0,17,NULL,'C10H20O',156.151415,'89-78-1','NOOLISFMXDJSKH-KXUCPTDWSA-N');
INSERT INTO "candidate" VALUES(19,'5% phenyl','alkane','programmed','',NULL,'sabinene',973.0,8.0,1,1,'D',0,0,19,NULL,'C10H16',136.125201,'3387-41-5','NDVASEGYNIMXJL-UHFFFAOYSA-N');
INSERT INTO "candidate" VALUES(20,'5% phenyl','alkane','programmed','',NULL,'myrcene',991.0,8.0,1,1,'D',0,0,20,NULL,'C10H16',136.125201,'123-35-3','UAHWPYUMFXYFJY-UHFFFAOYSA-N');
INSERT INTO "candidate" VALUES(21,'5% phenyl','alkane','programmed','',NULL,'glucose',1896.0,8.0,2,1,'C',0,1,21,NULL,'C6H12O6',180.063388,'50-99-7','GZCGUPFRVQAUEE-SLPGGIOYSA-N');
INSERT INTO "candidate" VALUES(23,'5% phenyl','alkane','programmed','',NULL,'C23:ene',2272.0,8.0,1,1,'D',0,0,23,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "candidate" VALUES(24,'5% phenyl','alkane','programmed','',NULL,'C23:ene',2273.0,8.0,1,1,'D',0,0,24,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "candidate" VALUES(1,'dimethyl','alkane','isothermal','',NULL,'linalool',1058.5,8.0,1,1,'D',0,0,1,NULL,'C10H18O',154.135765,'78-70-6','CDOSHBSSFJOMGT-UHFFFAOYSA-N');
INSERT INTO "candidate" VALUES(10,'wax','alkane','programmed','',NULL,'α-pinene',1025.0,8.0,1,1,'D',0,0,10,NULL,'C10H16',136.125201,'80-56-8','GRWFGVWFFZKLTI-UHFFFAOYSA-N');
CREATE TABLE compound (
	id INTEGER NOT NULL,
	name VARCHAR NOT NULL,
	pool_id INTEGER NOT NULL,
	cas VARCHAR,
	inchi VARCHAR,
	inchikey VARCHAR,
	smiles VARCHAR,
	formula VARCHAR,
	exact_mass FLOAT,
	looked_up BOOLEAN NOT NULL,
	withdrawn BOOLEAN NOT NULL,
	CONSTRAINT pk_compound PRIMARY KEY (id)
);
INSERT INTO "compound" VALUES(1,'linalool',1,'78-70-6','InChI=1S/C10H18O/c1-5-10(4,11)8-6-7-9(2)3/h5,7,11H,1,6,8H2,2-4H3','CDOSHBSSFJOMGT-UHFFFAOYSA-N','C=CC(C)(O)CCC=C(C)C','C10H18O',154.135765,1,0);
INSERT INTO "compound" VALUES(2,'camphor',2,'76-22-2','InChI=1S/C10H16O/c1-9(2)7-4-5-10(9,3)8(11)6-7/h7H,4-6H2,1-3H3','DSSYKIVIOFKYAU-UHFFFAOYSA-N','CC12CCC(CC1=O)C2(C)C','C10H16O',152.120115,1,0);
INSERT INTO "compound" VALUES(3,'nerol',3,'106-25-2','InChI=1S/C10H18O/c1-9(2)5-4-6-10(3)7-8-11/h5,7,11H,4,6,8H2,1-3H3/b10-7-','GLZPCOQZEFWAFX-YFHOEESVSA-N','CC(C)=CCC/C(C)=C\CO','C10H18O',154.135765,1,0);
INSERT INTO "compound" VALUES(4,'1,8-cineole',4,'470-82-6','InChI=1S/C10H18O/c1-9(2)8-4-6-10(3,11-9)7-5-8/h8H,4-7H2,1-3H3','WEEGYLXZBRQIMU-UHFFFAOYSA-N','CC12CCC(CC1)C(C)(C)O2','C10H18O',154.135765,1,0);
INSERT INTO "compound" VALUES(7,'(R)-limonene',8,'5989-27-5','InChI=1S/C10H16/c1-8(2)10-6-4-9(3)5-7-10/h4,10H,1,5-7H2,2-3H3/t10-/m0/s1','XMGQYMWWDOXHJM-JTQLQIEISA-N','C=C(C)[C@H]1CC=C(C)CC1','C10H16',136.125201,1,0);
INSERT INTO "compound" VALUES(8,'limonene',8,'138-86-3','InChI=1S/C10H16/c1-8(2)10-6-4-9(3)5-7-10/h4,10H,1,5-7H2,2-3H3','XMGQYMWWDOXHJM-UHFFFAOYSA-N','C=C(C)C1CC=C(C)CC1','C10H16',136.125201,1,0);
INSERT INTO "compound" VALUES(9,'geraniol',9,'106-24-1','InChI=1S/C10H18O/c1-9(2)5-4-6-10(3)7-8-11/h5,7,11H,4,6,8H2,1-3H3/b10-7+','GLZPCOQZEFWAFX-JXMROGBWSA-N','CC(C)=CCC/C(C)=C/CO','C10H18O',154.135765,1,1);
INSERT INTO "compound" VALUES(10,'α-pinene',10,'80-56-8','InChI=1S/C10H16/c1-7-4-5-8-6-9(7)10(8,2)3/h4,8-9H,5-6H2,1-3H3','GRWFGVWFFZKLTI-UHFFFAOYSA-N','CC1=CCC2CC1C2(C)C','C10H16',136.125201,1,0);
INSERT INTO "compound" VALUES(11,'unknown',11,NULL,NULL,NULL,NULL,NULL,NULL,0,0);
INSERT INTO "compound" VALUES(12,'valine',12,NULL,'InChI=1S/C5H11NO2/c1-3(2)4(6)5(7)8/h3-4H,6H2,1-2H3,(H,7,8)','KZSNJWFQEVHDMF-UHFFFAOYSA-N','CC(C)C(N)C(=O)O','C5H11NO2',117.078979,1,0);
INSERT INTO "compound" VALUES(13,'thymol',13,'89-83-8','InChI=1S/C10H14O/c1-7(2)9-5-4-8(3)6-10(9)11/h4-7,11H,1-3H3','MGSRCZKZVOBKFT-UHFFFAOYSA-N','Cc1ccc(C(C)C)c(O)c1','C10H14O',150.104465,1,0);
INSERT INTO "compound" VALUES(14,'neral',14,'106-26-3','InChI=1S/C10H16O/c1-9(2)5-4-6-10(3)7-8-11/h5,7-8H,4,6H2,1-3H3/b10-7-','WTEVQBCEXWBHNA-YFHOEESVSA-N','CC(C)=CCC/C(C)=C\C=O','C10H16O',152.120115,1,0);
INSERT INTO "compound" VALUES(15,'borneol',15,'507-70-0','InChI=1S/C10H18O/c1-9(2)7-4-5-10(9,3)8(11)6-7/h7-8,11H,4-6H2,1-3H3/t7-,8+,10+/m1/s1','DTGKSKDOIYIVQL-WEDXCCLWSA-N','CC1(C)[C@@H]2CC[C@@]1(C)[C@@H](O)C2','C10H18O',154.135765,1,0);
INSERT INTO "compound" VALUES(16,'carvone',16,'99-49-0','InChI=1S/C10H14O/c1-7(2)9-5-4-8(3)10(11)6-9/h4,9H,1,5-6H2,2-3H3','ULDHMXUKGWMISQ-UHFFFAOYSA-N','C=C(C)C1CC=C(C)C(=O)C1','C10H14O',150.104465,1,0);
INSERT INTO "compound" VALUES(17,'menthol',17,'89-78-1','InChI=1S/C10H20O/c1-7(2)9-5-4-8(3)6-10(9)11/h7-11H,4-6H2,1-3H3/t8-,9+,10-/m1/s1','NOOLISFMXDJSKH-KXUCPTDWSA-N','CC(C)[C@@H]1CC[C@@H](C)C[C@H]1O','C10H20O',156.151415,1,0);
INSERT INTO "compound" VALUES(18,'fenchone',18,'1195-79-5','InChI=1S/C10H16O/c1-9(2)7-4-5-10(3,6-7)8(9)11/h7H,4-6H2,1-3H3','LHXDLQBQYFFVNW-UHFFFAOYSA-N','CC12CCC(C1)C(C)(C)C2=O','C10H16O',152.120115,1,0);
INSERT INTO "compound" VALUES(19,'sabinene',19,'3387-41-5','InChI=1S/C10H16/c1-7(2)10-5-4-8(3)9(10)6-10/h7,9H,3-6H2,1-2H3','NDVASEGYNIMXJL-UHFFFAOYSA-N','C=C1CCC2(C(C)C)CC12','C10H16',136.125201,1,0);
INSERT INTO "compound" VALUES(20,'myrcene',20,'123-35-3','InChI=1S/C10H16/c1-5-10(4)8-6-7-9(2)3/h5,7H,1,4,6,8H2,2-3H3','UAHWPYUMFXYFJY-UHFFFAOYSA-N','C=CC(=C)CCC=C(C)C','C10H16',136.125201,1,0);
INSERT INTO "compound" VALUES(21,'glucose',21,'50-99-7','InChI=1S/C6H12O6/c7-1-3(9)5(11)6(12)4(10)2-8/h1,3-6,8-12H,2H2/t3-,4+,5+,6+/m0/s1','GZCGUPFRVQAUEE-SLPGGIOYSA-N','O=C[C@H](O)[C@@H](O)[C@H](O)[C@H](O)CO','C6H12O6',180.063388,1,0);
INSERT INTO "compound" VALUES(23,'C23:ene',23,NULL,NULL,NULL,NULL,NULL,NULL,0,0);
INSERT INTO "compound" VALUES(24,'C23:ene',24,NULL,NULL,NULL,NULL,NULL,NULL,0,0);
CREATE TABLE consensus (
	analyte_id INTEGER NOT NULL, 
	phase_family VARCHAR NOT NULL, 
	scale VARCHAR NOT NULL, 
	regime VARCHAR NOT NULL, 
	temperature_key VARCHAR NOT NULL, 
	temperature_c FLOAT, 
	ri FLOAT NOT NULL, 
	tolerance FLOAT NOT NULL, 
	n INTEGER NOT NULL, 
	n_sources INTEGER NOT NULL, 
	median FLOAT NOT NULL, 
	mad FLOAT, 
	mean FLOAT NOT NULL, 
	sd FLOAT, 
	minimum FLOAT NOT NULL, 
	maximum FLOAT NOT NULL, 
	uncertainty FLOAT NOT NULL, 
	sd_within FLOAT, 
	sd_between FLOAT, 
	grade VARCHAR NOT NULL, 
	assumed BOOLEAN NOT NULL, 
	CONSTRAINT pk_consensus PRIMARY KEY (analyte_id, phase_family, scale, regime, temperature_key), 
	CONSTRAINT ck_consensus_tolerance CHECK (tolerance > 0), 
	CONSTRAINT fk_consensus_analyte_id FOREIGN KEY(analyte_id) REFERENCES analyte (id) ON DELETE CASCADE
);
INSERT INTO "consensus" VALUES(1,'5% phenyl','alkane','programmed','',NULL,1050.0,8.0,1,1,1050.0,NULL,1050.0,NULL,1050.0,1050.0,4.47,NULL,NULL,'D',0);
INSERT INTO "consensus" VALUES(2,'5% phenyl','alkane','programmed','',NULL,1150.0,8.0,1,1,1150.0,NULL,1150.0,NULL,1150.0,1150.0,4.47,NULL,NULL,'D',0);
INSERT INTO "consensus" VALUES(3,'5% phenyl','alkane','programmed','',NULL,1250.0,8.0,1,1,1250.0,NULL,1250.0,NULL,1250.0,1250.0,4.47,NULL,NULL,'D',0);
INSERT INTO "consensus" VALUES(4,'5% phenyl','alkane','programmed','',NULL,1032.0,8.0,2,2,1032.0,1.0,1032.0,1.41,1031.0,1033.0,3.16,NULL,1.41,'C',0);
INSERT INTO "consensus" VALUES(8,'5% phenyl','alkane','programmed','',NULL,1029.0,8.0,1,1,1029.0,NULL,1029.0,NULL,1029.0,1029.0,4.47,NULL,NULL,'D',0);
INSERT INTO "consensus" VALUES(11,'5% phenyl','alkane','programmed','',NULL,1400.0,8.0,1,1,1400.0,NULL,1400.0,NULL,1400.0,1400.0,4.47,NULL,NULL,'D',0);
INSERT INTO "consensus" VALUES(12,'5% phenyl','alkane','programmed','',NULL,1208.0,8.0,1,1,1208.0,NULL,1208.0,NULL,1208.0,1208.0,4.47,NULL,NULL,'D',0);
INSERT INTO "consensus" VALUES(13,'5% phenyl','alkane','programmed','',NULL,1290.0,8.0,1,1,1290.0,NULL,1290.0,NULL,1290.0,1290.0,4.47,NULL,NULL,'D',0);
INSERT INTO "consensus" VALUES(14,'5% phenyl','alkane','programmed','',NULL,1240.0,8.0,1,1,1240.0,NULL,1240.0,NULL,1240.0,1240.0,4.47,NULL,NULL,'D',0);
INSERT INTO "consensus" VALUES(15,'5% phenyl','alkane','programmed','',NULL,1137.5,8.0,1,1,1137.5,NULL,1137.5,NULL,1137.5,1137.5,4.47,NULL,NULL,'D',0);
INSERT INTO "consensus" VALUES(16,'5% phenyl','alkane','programmed','',NULL,1244.0,8.0,2,2,1244.0,1.0,1244.0,1.41,1243.0,1245.0,3.16,NULL,1.41,'C',0);
INSERT INTO "consensus" VALUES(17,'5% phenyl','alkane','programmed','',NULL,1171.0,8.0,1,1,1171.0,NULL,1171.0,NULL,1171.0,1171.0,4.47,NULL,NULL,'D',0);
INSERT INTO "consensus" VALUES(19,'5% phenyl','alkane','programmed','',NULL,973.0,8.0,1,1,973.0,NULL,973.0,NULL,973.0,973.0,4.47,NULL,NULL,'D',0);
INSERT INTO "consensus" VALUES(20,'5% phenyl','alkane','programmed','',NULL,991.0,8.0,1,1,991.0,NULL,991.0,NULL,991.0,991.0,4.47,NULL,NULL,'D',0);
INSERT INTO "consensus" VALUES(21,'5% phenyl','alkane','programmed','',NULL,1896.0,8.0,2,1,1896.0,NULL,1896.0,NULL,1887.0,1905.0,9.54,12.73,NULL,'C',0);
INSERT INTO "consensus" VALUES(23,'5% phenyl','alkane','programmed','',NULL,2272.0,8.0,1,1,2272.0,NULL,2272.0,NULL,2272.0,2272.0,4.47,NULL,NULL,'D',0);
INSERT INTO "consensus" VALUES(24,'5% phenyl','alkane','programmed','',NULL,2273.0,8.0,1,1,2273.0,NULL,2273.0,NULL,2273.0,2273.0,4.47,NULL,NULL,'D',0);
INSERT INTO "consensus" VALUES(1,'dimethyl','alkane','isothermal','',NULL,1058.5,8.0,1,1,1058.5,NULL,1058.5,NULL,1058.5,1058.5,4.47,NULL,NULL,'D',0);
INSERT INTO "consensus" VALUES(10,'wax','alkane','programmed','',NULL,1025.0,8.0,1,1,1025.0,NULL,1025.0,NULL,1025.0,1025.0,4.47,NULL,NULL,'D',0);
CREATE TABLE "decision" (
	id INTEGER NOT NULL, 
	decided_at VARCHAR NOT NULL, 
	decided_by VARCHAR, 
	action VARCHAR NOT NULL, 
	target_kind VARCHAR NOT NULL, 
	target_id INTEGER, 
	details VARCHAR NOT NULL, 
	description VARCHAR NOT NULL, 
	reason VARCHAR NOT NULL, 
	digest VARCHAR, 
	CONSTRAINT pk_decision PRIMARY KEY (id), 
	CONSTRAINT ck_decision_reason CHECK (reason <> '')
);
INSERT INTO "decision" VALUES(1,'2026-12-20T02:45:17Z',NULL,'correct','ladder',1,'{"ladders": [1], "markers": [{"id": 2, "rt_min": 8.0}]}','Moved C11 to 8 min in ladder 1','For the test','d05b57c851ce29ed3ee9b0e16beaf12a9bf282f40d5275b7133fa4f9ad870730');
INSERT INTO "decision" VALUES(3,'2026-12-20T02:45:17Z',NULL,'exclude','measurement',9,'{"measurements": [9]}','Excluded value 9 (limonene at 1130.0, Lab C)','For the test','0771681c450556048439e4791ecb7744204b82b5654c307d167f4b8dc58b76c0');
INSERT INTO "decision" VALUES(4,'2026-12-20T02:45:18Z',NULL,'correct','measurement',NULL,'{"measurements": [10], "labels": [14]}','Renamed value 10 (neral at 1240.0, Lab B) to neral','For the test','e4bcd717404e91a16fdd453a1464ab3f950f4013d43bba06f5161b6b761fd3e9');
INSERT INTO "decision" VALUES(5,'2026-12-20T02:45:18Z',NULL,'correct','measurement',NULL,'{"measurements": [11], "phase_id": 5}','Moved value 11 (α-pinene at 1025.0, Lab B) to DB-WAX','For the test','bc681cd2c41566b354ddcdb6840cdd62938a2e3187a3913189cfc5bb1d1b8a05');
INSERT INTO "decision" VALUES(6,'2026-12-20T02:45:18Z',NULL,'accept','flag',1,'{"flags": [{"id": 1, "key": "poor_peak 1, analyte 2 on 5% phenyl/alkane/programmed", "measurements": [2], "ris": [1150.0]}]}','Accepted flag 1: camphor from Lab A: 1 poor peak (tailing 2.5, over 1.5). Overload, activity or co-elution may have moved the apex.','For the test','5a704e4cb10b9def913f5577bd637546b84e0a92c9b01e05e99fd531a1a976f6');
INSERT INTO "decision" VALUES(7,'2026-12-20T02:45:18Z',NULL,'exclude','measurement',3,'{"measurements": [3]}','Excluded value 3 (nerol at 1250.0, Lab A)','For the test','0cfef17474618bc6cc6e1e60432ea55c1438eb50bb64bcf82571ff90faa103f5');
INSERT INTO "decision" VALUES(8,'2026-12-20T02:45:19Z',NULL,'undo','decision',7,'{}','Undid decision 7: Excluded value 3 (nerol at 1250.0, Lab A)','For the test','cfb213b76300e3b19dc604140612ae7c3537bea0790217e822667fcdd3af4bfe');
INSERT INTO "decision" VALUES(11,'2026-12-20T02:45:20Z',NULL,'set','setting',NULL,'{"policy": {"centre": "median", "window": 8, "sd": null}}','Set the policy to median ± 8; it was weighted ± calibrated tolerance','For the test','f687683b02935c8141bfd548cdee00fb703132fa8eae27ae663c536d5075bacf');
INSERT INTO "decision" VALUES(12,'2027-01-02T08:20:37Z',NULL,'correct','measurement',NULL,'{"measurements": [15, 16], "method_id": 3}','Moved 2 values from Lab A to the method Column 2','For the test','88f093f1ca68fe431fa216e4f84e9b170e0d9949832bf90639a09f48d537110a');
INSERT INTO "decision" VALUES(13,'2027-01-02T08:20:37Z',NULL,'exclude','measurement',19,'{"measurements": [19]}','Excluded value 19 (fenchone at 1087.0, Lab B)','For the test','8e1cb36931cabe37302fcfb1ec38c7d46fcf1c094cbae0a3f08123e35478f4c3');
INSERT INTO "decision" VALUES(15,'2027-01-02T08:20:38Z',NULL,'describe','compound',NULL,'{"entries": [{"label": 16, "statements": [{"kind": "property", "key": "odour", "text": "spearmint", "structure": null}, {"kind": "synonym", "key": "our ketone", "text": "our ketone", "structure": null}], "new_labels": []}]}','Described carvone: odour spearmint; synonym our ketone','For the test','e2f5eaebd9cb697eda5d6862167cb13b2214ac01938e419c05c462645521f7c7');
INSERT INTO "decision" VALUES(16,'2027-01-02T08:20:38Z',NULL,'split','compound',NULL,'{"staying": [20], "leaving": [19]}','Kept sabinene apart from myrcene','For the test','49b418dc323eb1d5c17f7f0ae2de5fb0398ecb3044482e3961018712d4737628');
CREATE TABLE flag (
	id INTEGER NOT NULL,
	"key" VARCHAR NOT NULL,
	rule VARCHAR NOT NULL,
	score FLOAT NOT NULL,
	message VARCHAR NOT NULL,
	evidence VARCHAR NOT NULL,
	status VARCHAR NOT NULL,
	measurement_id INTEGER,
	source_id INTEGER,
	run_id INTEGER,
	CONSTRAINT pk_flag PRIMARY KEY (id),
	CONSTRAINT ck_flag_status CHECK (status = 'open' OR status = 'accepted'),
	CONSTRAINT fk_flag_measurement_id FOREIGN KEY(measurement_id) REFERENCES measurement (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_flag_run_id FOREIGN KEY(run_id) REFERENCES run (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_flag_source_id FOREIGN KEY(source_id) REFERENCES source (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT uq_flag_key UNIQUE ("key")
);
INSERT INTO "flag" VALUES(1,'poor_peak 1, analyte 2 on 5% phenyl/alkane/programmed','poor_peak',5.0,'camphor from Lab A: 1 poor peak (tailing 2.5, over 1.5). Overload, activity or co-elution may have moved the apex.','{"worst": "tailing 2.5, over 1.5"}','accepted',2,1,1);
INSERT INTO "flag" VALUES(3,'replicate_outlier value 24 on 5% phenyl/alkane/programmed','replicate_outlier',18.0,'glucose from Lab C: 1905 is 18 above its other replicates (1887); the limit is 8.7. With only two, either may be the wrong one.','{"expected": 1887.0, "delta": 18.0, "limit": 8.7}','open',24,3,NULL);
CREATE TABLE flag_member (
	flag_id INTEGER NOT NULL,
	measurement_id INTEGER NOT NULL,
	CONSTRAINT pk_flag_member PRIMARY KEY (flag_id, measurement_id),
	CONSTRAINT fk_flag_member_flag_id FOREIGN KEY(flag_id) REFERENCES flag (id) ON DELETE CASCADE,
	CONSTRAINT fk_flag_member_measurement_id FOREIGN KEY(measurement_id) REFERENCES measurement (id) ON DELETE CASCADE
);
INSERT INTO "flag_member" VALUES(3,24);
INSERT INTO "flag_member" VALUES(1,2);
CREATE TABLE flag_number (
	id INTEGER NOT NULL, 
	"key" VARCHAR NOT NULL, 
	CONSTRAINT pk_flag_number PRIMARY KEY (id), 
	CONSTRAINT uq_flag_number_key UNIQUE ("key")
);
CREATE TABLE import (
	id INTEGER NOT NULL,
	file_name VARCHAR NOT NULL,
	path VARCHAR,
	sha256 VARCHAR NOT NULL,
	format VARCHAR NOT NULL,
	kind VARCHAR NOT NULL,
	options VARCHAR NOT NULL,
	imported_by VARCHAR,
	imported_at VARCHAR NOT NULL,
	rilib_version VARCHAR NOT NULL,
	digest VARCHAR,
	withdrawn BOOLEAN NOT NULL, continues INTEGER,
	CONSTRAINT pk_import PRIMARY KEY (id)
);
INSERT INTO "import" VALUES(1,'run.csv',NULL,'a5353f9459ac181417d033cb3ce9590fad2c133ac3e481f59da0fbcf244bbaac','table','run','{}',NULL,'2026-12-20T02:45:14Z','0.1.0','fe8a8e2db0e0c1343b8b65b79827edf9d22d68e96bd5aa3387f30643341a15de',0,NULL);
INSERT INTO "import" VALUES(2,'ladder.csv',NULL,'c0815d66bf2cbbefad206a9aca2d4647821246aa82a0c284665c98400528db42','table','ladder','{}',NULL,'2026-12-20T02:45:14Z','0.1.0','514f7c15a7433d7a91c0969568cdf53b47cfbc9d6d8dac62ef179ac3a02a4467',0,NULL);
INSERT INTO "import" VALUES(3,'iso.csv',NULL,'d11333524a19a0a4eef44b63d628a02b832f6e288e9dc50ccecec2d7adb95cb1','table','run','{"formula": "kovats", "dead_time": 1}',NULL,'2026-12-20T02:45:15Z','0.1.0','ca0292c3e8a1f10ce333169e0eca4d5f52f9fa8fd9ef7aecf80e9c7579c914a1',0,NULL);
INSERT INTO "import" VALUES(4,'iso-ladder.csv',NULL,'41c79095be3ce8cebc91f05293ea6ed83d7cebe9a4531f6ad6311b1e0178551e','table','ladder','{}',NULL,'2026-12-20T02:45:15Z','0.1.0','bacda2ab9bfdbf7d534876c5b2a23991dd083ed4b6d0228070266803003ebe1c',0,NULL);
INSERT INTO "import" VALUES(5,'[withheld]',NULL,'','table','values','{}',NULL,'2026-12-20T02:45:15Z','0.1.0','9fdd2c14ad9deff08441adb19bf175d4996706fe2ae4e3ec4d0a2b39de7f95ba',0,NULL);
INSERT INTO "import" VALUES(6,'library.msp',NULL,'2af9477af9236d70d92a14fbc0f0dcc9ef0f15a79365df9e167e5b480ef10743','MSP','values','{}',NULL,'2026-12-20T02:45:16Z','0.1.0','b5d905d76127ed4ce33017bf00ac7a1a45005a97173538ced7bbfc8e11ebb40b',0,NULL);
INSERT INTO "import" VALUES(8,'march.csv',NULL,'ad20054ad8b0bcff8b1b6ac24e0cb94e32fe82ae04c68912198c0cd43aeb0694','table','run','{}',NULL,'2027-01-02T08:20:36Z','0.1.0','e6c7304537a0c07f6978cedfcc7cc2bfde36a86db9e6d789244b4469144edd64',0,NULL);
INSERT INTO "import" VALUES(9,'march-ladder.csv',NULL,'089c70e29a8b700c28eb2d8d48959b5ec51fb32ec023fb8d12be0f86a72ea0ee','table','ladder','{}',NULL,'2027-01-02T08:20:36Z','0.1.0','1d7c446d787e4d18190b9de6c029d191c0d27aa255148fe4c64eaaab52e3f64b',0,NULL);
INSERT INTO "import" VALUES(10,'ours.csv',NULL,'d17002c925688361188fdc1ea1f9633409d9bb13ef827e2a3db04bfd1caac30b','table','values','{}',NULL,'2027-01-02T08:20:37Z','0.1.0','065cddb6002dc9ebe26176de3442f852beaef1728e9fbf02d4139cb36f45c517',0,NULL);
INSERT INTO "import" VALUES(11,'ours.csv',NULL,'68a4ab0b276673efd7c72339e95fd21d4ee1fc169ca57e8aecdee760f0e6b254','table','values','{}',NULL,'2027-01-02T08:20:37Z','0.1.0','5a7d4eba297c2d34ae8ce1681462ad4a8450d63344534af887a92d4da8af982f',0,10);
INSERT INTO "import" VALUES(12,'sugars.msp',NULL,'07d2abfc271d3245f7d3221e81df3fab7aa28446fd1fc8a6b1c692422db55ad8','MSP','values','{}',NULL,'2027-01-02T08:20:38Z','0.1.0','94a542de91a7bcbfa7a8b581a96bd96d0f20b20dd2c9eb07bb30765d0bf2b502',0,NULL);
INSERT INTO "import" VALUES(13,'bees.csv',NULL,'4cf3e382ed0650dd29dc18fad7802cf4cfcdbc4e2c37eab01ccb8b79f3516095','table','values','{}',NULL,'2027-01-02T08:20:38Z','0.1.0','e70178914b03119d47c8a930bba90c1c4845086331ac454f58a07fe01e6006eb',0,NULL);
INSERT INTO "import" VALUES(14,'later.csv',NULL,'e1852269e92a2f29479cd28dd76be3279c56cfd8454c0039196ce9ab4a31080f','table','values','{}',NULL,'2027-01-02T08:20:38Z','0.1.0','13fae27b132adeff2ee9d1afa41c6cd058d30fe27ff02ea26ef313efd41e835d',0,NULL);
CREATE TABLE label (
	id INTEGER NOT NULL,
	name VARCHAR NOT NULL,
	synonyms VARCHAR,
	cas VARCHAR,
	inchi VARCHAR,
	inchikey VARCHAR,
	smiles VARCHAR,
	formula VARCHAR,
	derivative VARCHAR,
	peak_label VARCHAR,
	source_id INTEGER,
	ri FLOAT,
	digest VARCHAR NOT NULL,
	evidence VARCHAR,
	withdrawn BOOLEAN NOT NULL,
	"conflict" VARCHAR,
	analyte_id INTEGER, compound_number INTEGER, analyte_number INTEGER,
	CONSTRAINT pk_label PRIMARY KEY (id),
	CONSTRAINT fk_label_analyte_id FOREIGN KEY(analyte_id) REFERENCES analyte (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_label_source_id FOREIGN KEY(source_id) REFERENCES source (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT uq_label_digest UNIQUE (digest)
);
INSERT INTO "label" VALUES(1,'linalool',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'0e0e993d718d09b115260be3','{"hints": ["CDOSHBSSFJOMGT-UHFFFAOYSA-N", "78-70-6"], "skeletons": ["CDOSHBSSFJOMGT"], "simple": true, "facts": {"inchi": "InChI=1S/C10H18O/c1-5-10(4,11)8-6-7-9(2)3/h5,7,11H,1,6,8H2,2-4H3", "inchikey": "CDOSHBSSFJOMGT-UHFFFAOYSA-N", "smiles": "C=CC(C)(O)CCC=C(C)C", "formula": "C10H18O", "exact_mass": 154.135765, "cas": "78-70-6"}, "looked_up": true}',0,NULL,1,1,1);
INSERT INTO "label" VALUES(2,'camphor',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'04afe3d5373ab4e29f44621e','{"hints": ["DSSYKIVIOFKYAU-UHFFFAOYSA-N", "76-22-2"], "skeletons": ["DSSYKIVIOFKYAU"], "simple": true, "facts": {"inchi": "InChI=1S/C10H16O/c1-9(2)7-4-5-10(9,3)8(11)6-7/h7H,4-6H2,1-3H3", "inchikey": "DSSYKIVIOFKYAU-UHFFFAOYSA-N", "smiles": "CC12CCC(CC1=O)C2(C)C", "formula": "C10H16O", "exact_mass": 152.120115, "cas": "76-22-2"}, "looked_up": true}',0,NULL,2,2,2);
INSERT INTO "label" VALUES(3,'nerol',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'7bc349ba36c09a2313370ad7','{"hints": ["GLZPCOQZEFWAFX-YFHOEESVSA-N", "106-25-2"], "skeletons": ["GLZPCOQZEFWAFX"], "facts": {"inchi": "InChI=1S/C10H18O/c1-9(2)5-4-6-10(3)7-8-11/h5,7,11H,4,6,8H2,1-3H3/b10-7-", "inchikey": "GLZPCOQZEFWAFX-YFHOEESVSA-N", "smiles": "CC(C)=CCC/C(C)=C\\CO", "formula": "C10H18O", "exact_mass": 154.135765, "cas": "106-25-2"}, "looked_up": true}',0,NULL,3,3,3);
INSERT INTO "label" VALUES(4,'Eucalyptol',NULL,'470-82-6',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'495dfb46d2c18977912f2168','{"cas": ["470-82-6"], "hints": ["WEEGYLXZBRQIMU-UHFFFAOYSA-N"], "skeletons": ["WEEGYLXZBRQIMU"], "simple": true, "facts": {"inchi": "InChI=1S/C10H18O/c1-9(2)8-4-6-10(3,11-9)7-5-8/h8H,4-7H2,1-3H3", "inchikey": "WEEGYLXZBRQIMU-UHFFFAOYSA-N", "smiles": "CC12CCC(CC1)C(C)(C)O2", "formula": "C10H18O", "exact_mass": 154.135765, "cas": "470-82-6"}, "looked_up": true}',0,NULL,4,4,4);
INSERT INTO "label" VALUES(5,'1,8-cineole',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'baa077e5d1075da5d5541928','{"hints": ["WEEGYLXZBRQIMU-UHFFFAOYSA-N", "470-82-6"], "skeletons": ["WEEGYLXZBRQIMU"], "simple": true, "facts": {"inchi": "InChI=1S/C10H18O/c1-9(2)8-4-6-10(3,11-9)7-5-8/h8H,4-7H2,1-3H3", "inchikey": "WEEGYLXZBRQIMU-UHFFFAOYSA-N", "smiles": "CC12CCC(CC1)C(C)(C)O2", "formula": "C10H18O", "exact_mass": 154.135765, "cas": "470-82-6"}, "looked_up": true}',0,NULL,4,4,4);
INSERT INTO "label" VALUES(7,'(R)-limonene',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'94e045756f6dd3d2f9de1d89','{"hints": ["XMGQYMWWDOXHJM-UHFFFAOYSA-N", "XMGQYMWWDOXHJM-JTQLQIEISA-N", "XMGQYMWWDOXHJM-SNVBAGLBSA-N", "5989-27-5"], "skeletons": ["XMGQYMWWDOXHJM"], "simple": true, "facts": {"inchi": "InChI=1S/C10H16/c1-8(2)10-6-4-9(3)5-7-10/h4,10H,1,5-7H2,2-3H3/t10-/m0/s1", "inchikey": "XMGQYMWWDOXHJM-JTQLQIEISA-N", "smiles": "C=C(C)[C@H]1CC=C(C)CC1", "formula": "C10H16", "exact_mass": 136.125201, "cas": "5989-27-5"}, "looked_up": true}',0,NULL,7,7,7);
INSERT INTO "label" VALUES(8,'limonene',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'0a6ce470d0e09242bba28721','{"hints": ["XMGQYMWWDOXHJM-UHFFFAOYSA-N", "138-86-3"], "skeletons": ["XMGQYMWWDOXHJM"], "simple": true, "facts": {"inchi": "InChI=1S/C10H16/c1-8(2)10-6-4-9(3)5-7-10/h4,10H,1,5-7H2,2-3H3", "inchikey": "XMGQYMWWDOXHJM-UHFFFAOYSA-N", "smiles": "C=C(C)C1CC=C(C)CC1", "formula": "C10H16", "exact_mass": 136.125201, "cas": "138-86-3"}, "looked_up": true}',0,NULL,8,8,8);
INSERT INTO "label" VALUES(9,'geraniol',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'cda890f97e3cd699c3614003','{"hints": ["GLZPCOQZEFWAFX-JXMROGBWSA-N", "106-24-1"], "skeletons": ["GLZPCOQZEFWAFX"], "facts": {"inchi": "InChI=1S/C10H18O/c1-9(2)5-4-6-10(3)7-8-11/h5,7,11H,4,6,8H2,1-3H3/b10-7+", "inchikey": "GLZPCOQZEFWAFX-JXMROGBWSA-N", "smiles": "CC(C)=CCC/C(C)=C/CO", "formula": "C10H18O", "exact_mass": 154.135765, "cas": "106-24-1"}, "looked_up": true}',1,NULL,9,9,9);
INSERT INTO "label" VALUES(10,'α-pinene',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'88d90475173f8d99598a0351','{"hints": ["GRWFGVWFFZKLTI-UHFFFAOYSA-N", "80-56-8"], "skeletons": ["GRWFGVWFFZKLTI"], "simple": true, "facts": {"inchi": "InChI=1S/C10H16/c1-7-4-5-8-6-9(7)10(8,2)3/h4,8-9H,5-6H2,1-3H3", "inchikey": "GRWFGVWFFZKLTI-UHFFFAOYSA-N", "smiles": "CC1=CCC2CC1C2(C)C", "formula": "C10H16", "exact_mass": 136.125201, "cas": "80-56-8"}, "looked_up": true}',0,NULL,10,10,10);
INSERT INTO "label" VALUES(11,'unknown',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,2,NULL,'257ed0821de9b82799f4cd62',NULL,0,NULL,11,11,11);
INSERT INTO "label" VALUES(12,'Valine, 2TMS',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'0970671f743d4a27ab5f2903','{"hints": ["KZSNJWFQEVHDMF-UHFFFAOYSA-N"], "skeletons": ["KZSNJWFQEVHDMF"], "simple": true, "facts": {"inchi": "InChI=1S/C5H11NO2/c1-3(2)4(6)5(7)8/h3-4H,6H2,1-2H3,(H,7,8)", "inchikey": "KZSNJWFQEVHDMF-UHFFFAOYSA-N", "smiles": "CC(C)C(N)C(=O)O", "formula": "C5H11NO2", "exact_mass": 117.078979, "cas": null}, "looked_up": true}',0,NULL,12,12,12);
INSERT INTO "label" VALUES(13,'thymol',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'a68965d94c4ad062e8f3a198','{"hints": ["MGSRCZKZVOBKFT-UHFFFAOYSA-N", "89-83-8"], "skeletons": ["MGSRCZKZVOBKFT"], "simple": true, "facts": {"inchi": "InChI=1S/C10H14O/c1-7(2)9-5-4-8(3)6-10(9)11/h4-7,11H,1-3H3", "inchikey": "MGSRCZKZVOBKFT-UHFFFAOYSA-N", "smiles": "Cc1ccc(C(C)C)c(O)c1", "formula": "C10H14O", "exact_mass": 150.104465, "cas": "89-83-8"}, "looked_up": true}',0,NULL,13,13,13);
INSERT INTO "label" VALUES(14,'neral',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'7b9985e8e4431c706b4c566a','{"hints": ["WTEVQBCEXWBHNA-YFHOEESVSA-N", "106-26-3"], "skeletons": ["WTEVQBCEXWBHNA"], "facts": {"inchi": "InChI=1S/C10H16O/c1-9(2)5-4-6-10(3)7-8-11/h5,7-8H,4,6H2,1-3H3/b10-7-", "inchikey": "WTEVQBCEXWBHNA-YFHOEESVSA-N", "smiles": "CC(C)=CCC/C(C)=C\\C=O", "formula": "C10H16O", "exact_mass": 152.120115, "cas": "106-26-3"}, "looked_up": true}',0,NULL,14,14,14);
INSERT INTO "label" VALUES(15,'borneol',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'a5fb148eeeab48b13dfc150f','{"hints": ["DTGKSKDOIYIVQL-QXFUBDJGSA-N", "DTGKSKDOIYIVQL-WEDXCCLWSA-N", "507-70-0"], "skeletons": ["DTGKSKDOIYIVQL"], "facts": {"inchi": "InChI=1S/C10H18O/c1-9(2)7-4-5-10(9,3)8(11)6-7/h7-8,11H,4-6H2,1-3H3/t7-,8+,10+/m1/s1", "inchikey": "DTGKSKDOIYIVQL-WEDXCCLWSA-N", "smiles": "CC1(C)[C@@H]2CC[C@@]1(C)[C@@H](O)C2", "formula": "C10H18O", "exact_mass": 154.135765, "cas": "507-70-0"}, "looked_up": true}',0,NULL,15,15,15);
INSERT INTO "label" VALUES(16,'carvone',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'d581722a7f379162d0a0fe60','{"hints": ["ULDHMXUKGWMISQ-UHFFFAOYSA-N", "99-49-0"], "skeletons": ["ULDHMXUKGWMISQ"], "simple": true, "facts": {"inchi": "InChI=1S/C10H14O/c1-7(2)9-5-4-8(3)10(11)6-9/h4,9H,1,5-6H2,2-3H3", "inchikey": "ULDHMXUKGWMISQ-UHFFFAOYSA-N", "smiles": "C=C(C)C1CC=C(C)C(=O)C1", "formula": "C10H14O", "exact_mass": 150.104465, "cas": "99-49-0"}, "looked_up": true}',0,NULL,16,16,16);
INSERT INTO "label" VALUES(17,'menthol',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'686950d025a42181dc61942b','{"hints": ["NOOLISFMXDJSKH-AEJSXWLSSA-N", "NOOLISFMXDJSKH-KXUCPTDWSA-N", "89-78-1"], "skeletons": ["NOOLISFMXDJSKH"], "facts": {"inchi": "InChI=1S/C10H20O/c1-7(2)9-5-4-8(3)6-10(9)11/h7-11H,4-6H2,1-3H3/t8-,9+,10-/m1/s1", "inchikey": "NOOLISFMXDJSKH-KXUCPTDWSA-N", "smiles": "CC(C)[C@@H]1CC[C@@H](C)C[C@H]1O", "formula": "C10H20O", "exact_mass": 156.151415, "cas": "89-78-1"}, "looked_up": true}',0,NULL,17,17,17);
INSERT INTO "label" VALUES(18,'fenchone',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'e76678c63f0662789e8abf8d','{"hints": ["LHXDLQBQYFFVNW-UHFFFAOYSA-N", "1195-79-5"], "skeletons": ["LHXDLQBQYFFVNW"], "simple": true, "facts": {"inchi": "InChI=1S/C10H16O/c1-9(2)7-4-5-10(3,6-7)8(9)11/h7H,4-6H2,1-3H3", "inchikey": "LHXDLQBQYFFVNW-UHFFFAOYSA-N", "smiles": "CC12CCC(C1)C(C)(C)C2=O", "formula": "C10H16O", "exact_mass": 152.120115, "cas": "1195-79-5"}, "looked_up": true}',0,NULL,18,18,18);
INSERT INTO "label" VALUES(19,'sabinene',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'ecc7d1fd2b16ca632945eb22','{"hints": ["NDVASEGYNIMXJL-UHFFFAOYSA-N", "3387-41-5"], "skeletons": ["NDVASEGYNIMXJL"], "simple": true, "facts": {"inchi": "InChI=1S/C10H16/c1-7(2)10-5-4-8(3)9(10)6-10/h7,9H,3-6H2,1-2H3", "inchikey": "NDVASEGYNIMXJL-UHFFFAOYSA-N", "smiles": "C=C1CCC2(C(C)C)CC12", "formula": "C10H16", "exact_mass": 136.125201, "cas": "3387-41-5"}, "looked_up": true}',0,NULL,19,19,19);
INSERT INTO "label" VALUES(20,'myrcene',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'9e672a9fe692b0e38a328f4a','{"hints": ["UAHWPYUMFXYFJY-UHFFFAOYSA-N", "123-35-3"], "skeletons": ["UAHWPYUMFXYFJY"], "simple": true, "facts": {"inchi": "InChI=1S/C10H16/c1-5-10(4)8-6-7-9(2)3/h5,7H,1,4,6,8H2,2-3H3", "inchikey": "UAHWPYUMFXYFJY-UHFFFAOYSA-N", "smiles": "C=CC(=C)CCC=C(C)C", "formula": "C10H16", "exact_mass": 136.125201, "cas": "123-35-3"}, "looked_up": true}',0,NULL,20,20,20);
INSERT INTO "label" VALUES(21,'glucose 1',NULL,'50-99-7',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'4e8ae672dac68cad6ac59f90','{"cas": ["50-99-7"], "hints": ["GZCGUPFRVQAUEE-SLPGGIOYSA-N", "GZCGUPFRVQAUEE-VANKVMQKSA-N"], "skeletons": ["GZCGUPFRVQAUEE"], "hand": "0", "known": "glucose", "facts": {"inchi": "InChI=1S/C6H12O6/c7-1-3(9)5(11)6(12)4(10)2-8/h1,3-6,8-12H,2H2/t3-,4+,5+,6+/m0/s1", "inchikey": "GZCGUPFRVQAUEE-SLPGGIOYSA-N", "smiles": "O=C[C@H](O)[C@@H](O)[C@H](O)[C@H](O)CO", "formula": "C6H12O6", "exact_mass": 180.063388}, "looked_up": true}',0,NULL,21,21,21);
INSERT INTO "label" VALUES(22,'glucose 2',NULL,'50-99-7',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'58e61562033bbef0867a8b8c','{"cas": ["50-99-7"], "hints": ["GZCGUPFRVQAUEE-SLPGGIOYSA-N", "GZCGUPFRVQAUEE-VANKVMQKSA-N"], "skeletons": ["GZCGUPFRVQAUEE"], "hand": "0", "known": "glucose", "facts": {"inchi": "InChI=1S/C6H12O6/c7-1-3(9)5(11)6(12)4(10)2-8/h1,3-6,8-12H,2H2/t3-,4+,5+,6+/m0/s1", "inchikey": "GZCGUPFRVQAUEE-SLPGGIOYSA-N", "smiles": "O=C[C@H](O)[C@@H](O)[C@H](O)[C@H](O)CO", "formula": "C6H12O6", "exact_mass": 180.063388}, "looked_up": true}',0,NULL,21,21,21);
INSERT INTO "label" VALUES(23,'C23:ene',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,3,NULL,'d9171a53dbd4396bbf20a025',NULL,0,NULL,23,23,23);
INSERT INTO "label" VALUES(24,'C23:ene',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,3,NULL,'b377079151887cef5600f7ff',NULL,0,NULL,24,24,24);
CREATE TABLE ladder (
	id INTEGER NOT NULL,
	import_id INTEGER NOT NULL,
	source_id INTEGER NOT NULL,
	method_id INTEGER NOT NULL,
	name VARCHAR NOT NULL,
	scale VARCHAR NOT NULL,
	acquired_at VARCHAR,
	position FLOAT, imported_method_id INTEGER,
	CONSTRAINT pk_ladder PRIMARY KEY (id),
	CONSTRAINT fk_ladder_import_id FOREIGN KEY(import_id) REFERENCES import (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_ladder_method_id FOREIGN KEY(method_id) REFERENCES method (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_ladder_source_id FOREIGN KEY(source_id) REFERENCES source (id) DEFERRABLE INITIALLY DEFERRED
);
INSERT INTO "ladder" VALUES(1,2,1,1,'ladder.csv','alkane','2026-01-12',NULL,1);
INSERT INTO "ladder" VALUES(2,4,1,2,'iso-ladder.csv','alkane',NULL,NULL,2);
INSERT INTO "ladder" VALUES(3,9,1,3,'march-ladder.csv','alkane','2026-03-02',NULL,1);
CREATE TABLE marker (
	id INTEGER NOT NULL,
	ladder_id INTEGER NOT NULL,
	line INTEGER,
	name VARCHAR NOT NULL,
	ri FLOAT NOT NULL,
	rt_min FLOAT NOT NULL,
	dropped BOOLEAN NOT NULL,
	imported_ri FLOAT NOT NULL,
	imported_rt_min FLOAT NOT NULL,
	imported_dropped BOOLEAN NOT NULL,
	CONSTRAINT pk_marker PRIMARY KEY (id),
	CONSTRAINT ck_marker_rt_min CHECK (rt_min > 0),
	CONSTRAINT fk_marker_ladder_id FOREIGN KEY(ladder_id) REFERENCES ladder (id) DEFERRABLE INITIALLY DEFERRED
);
INSERT INTO "marker" VALUES(1,1,2,'C10',1000.0,6.0,0,1000.0,6.0,0);
INSERT INTO "marker" VALUES(2,1,3,'C11',1100.0,8.0,0,1100.0,8.2,0);
INSERT INTO "marker" VALUES(3,1,4,'C12',1200.0,9.5,0,1200.0,9.5,0);
INSERT INTO "marker" VALUES(4,1,5,'C13',1300.0,10.9,0,1300.0,10.9,0);
INSERT INTO "marker" VALUES(5,2,2,'C10',1000.0,5.0,0,1000.0,5.0,0);
INSERT INTO "marker" VALUES(6,2,3,'C11',1100.0,9.0,0,1100.0,9.0,0);
INSERT INTO "marker" VALUES(7,3,2,'C8',800.0,4.0,0,800.0,4.0,0);
INSERT INTO "marker" VALUES(8,3,3,'C9',900.0,7.0,0,900.0,7.0,0);
INSERT INTO "marker" VALUES(9,3,4,'C10',1000.0,10.0,0,1000.0,10.0,0);
INSERT INTO "marker" VALUES(10,3,5,'C11',1100.0,14.4,0,1100.0,14.4,0);
INSERT INTO "marker" VALUES(11,3,6,'C12',1200.0,16.0,0,1200.0,16.0,0);
INSERT INTO "marker" VALUES(12,3,7,'C13',1300.0,19.0,0,1300.0,19.0,0);
INSERT INTO "marker" VALUES(13,3,8,'C14',1400.0,22.0,0,1400.0,22.0,0);
INSERT INTO "marker" VALUES(14,3,9,'C15',1500.0,25.0,0,1500.0,25.0,0);
CREATE TABLE measurement (
	id INTEGER NOT NULL,
	analyte_id INTEGER NOT NULL,
	source_id INTEGER NOT NULL,
	phase_id INTEGER NOT NULL,
	scale VARCHAR NOT NULL,
	regime VARCHAR NOT NULL,
	ri FLOAT,
	status VARCHAR NOT NULL,
	origin VARCHAR NOT NULL,
	extrapolated BOOLEAN NOT NULL,
	label_id INTEGER NOT NULL,
	decision_id INTEGER,
	import_id INTEGER NOT NULL,
	file_in_folder VARCHAR,
	line INTEGER NOT NULL,
	method_id INTEGER,
	run_id INTEGER,
	imported_ri FLOAT NOT NULL,
	imported_label_id INTEGER NOT NULL,
	imported_phase_id INTEGER NOT NULL,
	rt_min FLOAT,
	rt2_s FLOAT,
	area FLOAT,
	match_factor FLOAT,
	asymmetry FLOAT,
	tailing FLOAT,
	resolution FLOAT,
	purity FLOAT, imported_method_id INTEGER,
	CONSTRAINT pk_measurement PRIMARY KEY (id),
	CONSTRAINT ck_measurement_origin CHECK (origin = 'given' OR origin = 'calculated' OR origin = 'estimated' OR origin = 'converted' OR origin = 'transferred'),
	CONSTRAINT ck_measurement_regime CHECK (regime = 'programmed' OR regime = 'isothermal'),
	CONSTRAINT ck_measurement_used_has_ri CHECK (ri IS NOT NULL OR status <> 'used'),
	CONSTRAINT ck_measurement_status CHECK (status = 'used' OR status = 'excluded' OR status = 'withdrawn' OR status = 'estimated' OR status = 'outside'),
	CONSTRAINT ck_measurement_imported_ri CHECK (imported_ri > 0),
	CONSTRAINT ck_measurement_ri CHECK (ri > 0),
	CONSTRAINT ck_measurement_rt_min CHECK (rt_min > 0),
	CONSTRAINT fk_measurement_analyte_id FOREIGN KEY(analyte_id) REFERENCES analyte (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_measurement_decision_id FOREIGN KEY(decision_id) REFERENCES decision (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_measurement_import_id FOREIGN KEY(import_id) REFERENCES import (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_measurement_imported_label_id FOREIGN KEY(imported_label_id) REFERENCES label (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_measurement_imported_phase_id FOREIGN KEY(imported_phase_id) REFERENCES phase (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_measurement_label_id FOREIGN KEY(label_id) REFERENCES label (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_measurement_method_id FOREIGN KEY(method_id) REFERENCES method (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_measurement_phase_id FOREIGN KEY(phase_id) REFERENCES phase (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_measurement_run_id FOREIGN KEY(run_id) REFERENCES run (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_measurement_source_id FOREIGN KEY(source_id) REFERENCES source (id) DEFERRABLE INITIALLY DEFERRED
);
INSERT INTO "measurement" VALUES(1,1,1,1,'alkane','programmed',1050.0,'used','calculated',0,1,1,1,NULL,2,1,1,1.04545454545454549592e+03,1,1,7.0,NULL,NULL,NULL,NULL,1.1,NULL,NULL,1);
INSERT INTO "measurement" VALUES(2,2,1,1,'alkane','programmed',1150.0,'used','calculated',0,2,1,1,NULL,3,1,1,1.1423076923076923776e+03,2,1,8.75,NULL,NULL,NULL,NULL,2.5,NULL,NULL,1);
INSERT INTO "measurement" VALUES(3,3,1,1,'alkane','programmed',1250.0,'used','calculated',0,3,1,1,NULL,4,1,1,1250.0,3,1,10.2,NULL,NULL,NULL,NULL,1.0,NULL,NULL,1);
INSERT INTO "measurement" VALUES(4,1,1,2,'alkane','isothermal',1.05849625007211557204e+03,'used','calculated',0,1,NULL,3,NULL,2,2,2,1.05849625007211557204e+03,1,2,7.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,2);
INSERT INTO "measurement" VALUES(5,4,2,3,'alkane','programmed',1031.0,'used','given',0,4,NULL,5,NULL,2,NULL,NULL,1031.0,4,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(6,4,3,4,'alkane','programmed',1033.0,'used','given',0,5,NULL,5,NULL,3,NULL,NULL,1033.0,5,4,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(8,8,2,3,'alkane','programmed',1029.0,'used','given',0,7,NULL,5,NULL,5,NULL,NULL,1029.0,7,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(9,8,3,3,'alkane','programmed',1130.0,'excluded','given',0,8,3,5,NULL,6,NULL,NULL,1130.0,8,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(10,14,2,3,'alkane','programmed',1240.0,'used','given',0,14,4,5,NULL,7,NULL,NULL,1240.0,9,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(11,10,2,5,'alkane','programmed',1025.0,'used','given',0,10,5,5,NULL,8,NULL,NULL,1025.0,10,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(12,11,2,3,'alkane','programmed',1400.0,'used','given',0,11,NULL,5,NULL,9,NULL,NULL,1400.0,11,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(13,12,2,3,'alkane','programmed',1208.0,'used','given',0,12,NULL,6,NULL,1,NULL,NULL,1208.0,12,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(15,13,1,1,'alkane','programmed',1290.0,'used','calculated',0,13,12,8,NULL,2,3,3,1290.0,13,1,18.7,NULL,NULL,NULL,NULL,NULL,NULL,NULL,1);
INSERT INTO "measurement" VALUES(16,15,1,1,'alkane','programmed',1137.5,'used','calculated',0,15,12,8,NULL,3,3,3,1137.5,15,1,15.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL,1);
INSERT INTO "measurement" VALUES(17,16,2,3,'alkane','programmed',1243.0,'used','given',0,16,NULL,10,NULL,2,NULL,NULL,1243.0,16,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(19,18,2,3,'alkane','programmed',1087.0,'excluded','given',0,18,13,10,NULL,4,NULL,NULL,1087.0,18,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(20,19,2,3,'alkane','programmed',973.0,'used','given',0,19,NULL,10,NULL,5,NULL,NULL,973.0,19,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(21,17,2,3,'alkane','programmed',1171.0,'used','given',0,17,NULL,11,NULL,3,NULL,NULL,1171.0,17,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(22,20,2,3,'alkane','programmed',991.0,'used','given',0,20,NULL,11,NULL,6,NULL,NULL,991.0,20,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(23,21,3,3,'alkane','programmed',1887.0,'used','given',0,21,NULL,12,NULL,1,NULL,NULL,1887.0,21,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(24,21,3,3,'alkane','programmed',1905.0,'used','given',0,22,NULL,12,NULL,8,NULL,NULL,1905.0,22,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(25,23,3,3,'alkane','programmed',2272.0,'used','given',0,23,NULL,13,NULL,2,4,4,2272.0,23,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,4);
INSERT INTO "measurement" VALUES(26,24,3,3,'alkane','programmed',2273.0,'used','given',0,24,NULL,13,NULL,3,4,5,2273.0,24,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,4);
INSERT INTO "measurement" VALUES(27,16,6,3,'alkane','programmed',1245.0,'used','given',0,16,NULL,14,NULL,2,NULL,NULL,1245.0,16,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE method (
	id INTEGER NOT NULL,
	name VARCHAR NOT NULL,
	phase_id INTEGER NOT NULL,
	regime VARCHAR NOT NULL,
	length_m FLOAT,
	diameter_mm FLOAT,
	film_um FLOAT,
	column_lot VARCHAR,
	carrier_gas VARCHAR,
	flow_ml_min FLOAT,
	programme VARCHAR,
	isothermal_c FLOAT,
	dead_time_min FLOAT,
	instrument VARCHAR, imported_phase_id INTEGER,
	CONSTRAINT pk_method PRIMARY KEY (id),
	CONSTRAINT ck_method_regime CHECK (regime = 'programmed' OR regime = 'isothermal'),
	CONSTRAINT ck_method_dead_time_min CHECK (dead_time_min > 0),
	CONSTRAINT ck_method_diameter_mm CHECK (diameter_mm > 0),
	CONSTRAINT ck_method_film_um CHECK (film_um > 0),
	CONSTRAINT ck_method_flow_ml_min CHECK (flow_ml_min > 0),
	CONSTRAINT ck_method_length_m CHECK (length_m > 0),
	CONSTRAINT fk_method_phase_id FOREIGN KEY(phase_id) REFERENCES phase (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT uq_method_name UNIQUE (name)
);
INSERT INTO "method" VALUES(1,'Lab A on OurCol',1,'programmed',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,1);
INSERT INTO "method" VALUES(2,'Lab A on DB-1, isothermal',2,'isothermal',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,2);
INSERT INTO "method" VALUES(3,'Column 2',1,'programmed',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,1);
INSERT INTO "method" VALUES(4,'Lab C on DB-5',3,'programmed',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,3);
CREATE TABLE method_effect (
	source_id INTEGER NOT NULL, 
	method_id INTEGER NOT NULL, 
	phase_family VARCHAR NOT NULL, 
	scale VARCHAR NOT NULL, 
	regime VARCHAR NOT NULL, 
	temperature_c FLOAT, 
	bias FLOAT NOT NULL, 
	shift FLOAT NOT NULL, 
	tolerance FLOAT NOT NULL, 
	CONSTRAINT pk_method_effect PRIMARY KEY (source_id, method_id, phase_family, scale, regime), 
	CONSTRAINT fk_method_effect_source_id FOREIGN KEY(source_id) REFERENCES source (id) ON DELETE CASCADE, 
	CONSTRAINT fk_method_effect_method_id FOREIGN KEY(method_id) REFERENCES method (id) ON DELETE CASCADE
);
INSERT INTO "method_effect" VALUES(1,1,'5% phenyl','alkane','programmed',NULL,0.0,0.0,0.0);
INSERT INTO "method_effect" VALUES(1,3,'5% phenyl','alkane','programmed',NULL,0.0,0.0,0.0);
INSERT INTO "method_effect" VALUES(3,4,'5% phenyl','alkane','programmed',NULL,0.0,0.0,0.0);
INSERT INTO "method_effect" VALUES(1,2,'dimethyl','alkane','isothermal',NULL,0.0,0.0,0.0);
CREATE TABLE method_value (
	analyte_id INTEGER NOT NULL, 
	phase_family VARCHAR NOT NULL, 
	scale VARCHAR NOT NULL, 
	regime VARCHAR NOT NULL, 
	source_id INTEGER NOT NULL, 
	method_id INTEGER NOT NULL, 
	temperature_c FLOAT, 
	ri FLOAT NOT NULL, 
	tolerance FLOAT NOT NULL, 
	assumed BOOLEAN NOT NULL, 
	n INTEGER NOT NULL, 
	n_batches INTEGER NOT NULL, 
	CONSTRAINT pk_method_value PRIMARY KEY (analyte_id, phase_family, scale, regime, source_id, method_id), 
	CONSTRAINT fk_method_value_analyte_id FOREIGN KEY(analyte_id) REFERENCES analyte (id) ON DELETE CASCADE, 
	CONSTRAINT fk_method_value_source_id FOREIGN KEY(source_id) REFERENCES source (id) ON DELETE CASCADE, 
	CONSTRAINT fk_method_value_method_id FOREIGN KEY(method_id) REFERENCES method (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "method_value" VALUES(1,'5% phenyl','alkane','programmed',1,1,NULL,1050.0,8.0,0,1,1);
INSERT INTO "method_value" VALUES(1,'dimethyl','alkane','isothermal',1,2,NULL,1058.5,8.0,0,1,1);
INSERT INTO "method_value" VALUES(2,'5% phenyl','alkane','programmed',1,1,NULL,1150.0,8.0,0,1,1);
INSERT INTO "method_value" VALUES(3,'5% phenyl','alkane','programmed',1,1,NULL,1250.0,8.0,0,1,1);
INSERT INTO "method_value" VALUES(13,'5% phenyl','alkane','programmed',1,3,NULL,1290.0,8.0,0,1,1);
INSERT INTO "method_value" VALUES(15,'5% phenyl','alkane','programmed',1,3,NULL,1137.5,8.0,0,1,1);
INSERT INTO "method_value" VALUES(23,'5% phenyl','alkane','programmed',3,4,NULL,2272.0,8.0,0,1,1);
INSERT INTO "method_value" VALUES(24,'5% phenyl','alkane','programmed',3,4,NULL,2273.0,8.0,0,1,1);
CREATE TABLE phase (
	id INTEGER NOT NULL,
	name VARCHAR NOT NULL,
	family VARCHAR NOT NULL,
	phase_class VARCHAR NOT NULL,
	usp_code VARCHAR,
	mcreynolds VARCHAR,
	chiral BOOLEAN NOT NULL,
	CONSTRAINT pk_phase PRIMARY KEY (id),
	CONSTRAINT ck_phase_phase_class CHECK (phase_class = 'standard non-polar' OR phase_class = 'semi-standard non-polar' OR phase_class = 'standard polar' OR phase_class = 'other'),
	CONSTRAINT uq_phase_name UNIQUE (name)
);
INSERT INTO "phase" VALUES(1,'OurCol','5% phenyl','semi-standard non-polar','G27','33 72 66 89 66',0);
INSERT INTO "phase" VALUES(2,'DB-1','dimethyl','standard non-polar','G1','15 53 44 64 41',0);
INSERT INTO "phase" VALUES(3,'DB-5','5% phenyl','semi-standard non-polar','G27','33 72 66 89 66',0);
INSERT INTO "phase" VALUES(4,'HP-5MS','5% phenyl','semi-standard non-polar','G27','33 72 66 89 66',0);
INSERT INTO "phase" VALUES(5,'DB-WAX','wax','standard polar','G16','322 536 368 572 510',0);
CREATE TABLE phase_spelling (
	spelling VARCHAR NOT NULL,
	phase_id INTEGER NOT NULL,
	CONSTRAINT pk_phase_spelling PRIMARY KEY (spelling),
	CONSTRAINT fk_phase_spelling_phase_id FOREIGN KEY(phase_id) REFERENCES phase (id) DEFERRABLE INITIALLY DEFERRED
);
INSERT INTO "phase_spelling" VALUES('OurCol',1);
INSERT INTO "phase_spelling" VALUES('DB-1',2);
INSERT INTO "phase_spelling" VALUES('DB-5',3);
INSERT INTO "phase_spelling" VALUES('HP-5MS',4);
INSERT INTO "phase_spelling" VALUES('DB-WAX',5);
CREATE TABLE run (
	id INTEGER NOT NULL,
	import_id INTEGER NOT NULL,
	source_id INTEGER NOT NULL,
	method_id INTEGER NOT NULL,
	sample VARCHAR NOT NULL,
	batch VARCHAR,
	acquired_at VARCHAR,
	position FLOAT,
	operator VARCHAR,
	ladder_id INTEGER,
	ladder_after_id INTEGER,
	ladder_weight FLOAT,
	formula VARCHAR,
	dead_time_min FLOAT,
	dead_time_estimated BOOLEAN NOT NULL,
	extrapolate BOOLEAN NOT NULL, imported_method_id INTEGER,
	CONSTRAINT pk_run PRIMARY KEY (id),
	CONSTRAINT ck_run_formula CHECK (formula = 'linear' OR formula = 'kovats' OR formula = 'spline'),
	CONSTRAINT fk_run_import_id FOREIGN KEY(import_id) REFERENCES import (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_run_ladder_after_id FOREIGN KEY(ladder_after_id) REFERENCES ladder (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_run_ladder_id FOREIGN KEY(ladder_id) REFERENCES ladder (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_run_method_id FOREIGN KEY(method_id) REFERENCES method (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_run_source_id FOREIGN KEY(source_id) REFERENCES source (id) DEFERRABLE INITIALLY DEFERRED
);
INSERT INTO "run" VALUES(1,1,1,1,'run','2026-01-12','2026-01-12',NULL,NULL,1,NULL,NULL,'linear',NULL,0,0,1);
INSERT INTO "run" VALUES(2,3,1,2,'iso','ladder 2',NULL,NULL,NULL,2,NULL,NULL,'kovats',1.0,0,0,2);
INSERT INTO "run" VALUES(3,8,1,3,'march','2026-03-02','2026-03-02',NULL,NULL,3,NULL,NULL,'linear',NULL,0,0,1);
INSERT INTO "run" VALUES(4,13,3,4,'1',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,0,0,4);
INSERT INTO "run" VALUES(5,13,3,4,'2',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,0,0,4);
CREATE TABLE setting (
	"key" VARCHAR NOT NULL,
	value VARCHAR NOT NULL,
	CONSTRAINT pk_setting PRIMARY KEY ("key")
);
INSERT INTO "setting" VALUES('about','{"name": "A kept library", "licence": "MIT"}');
INSERT INTO "setting" VALUES('last_flag','3');
INSERT INTO "setting" VALUES('policy','{"centre": "median", "window": 8, "sd": null}');
INSERT INTO "setting" VALUES('lab','"Lab A"');
INSERT INTO "setting" VALUES('models','{}');
INSERT INTO "setting" VALUES('consensus','"current"');
INSERT INTO "setting" VALUES('seal.decision','"ea51baa52e76b9feb0c0c383d59d2f02304787f203005580d141264f1a02d152"');
INSERT INTO "setting" VALUES('seal.import','"1f1fb0acb5283e8a9d0744903d7de65dbaa8758a1291e121cd209089bc50e706"');
INSERT INTO "setting" VALUES('release','{"version": "2.0", "published_at": "2027-01-02T08:20:39Z", "downloads": ["consensus.csv", "measurements.csv", "5-phenyl-alkane-programmed.msp", "dimethyl-alkane-isothermal.msp", "wax-alkane-programmed.msp"]}');
CREATE TABLE source (
	id INTEGER NOT NULL,
	name VARCHAR NOT NULL,
	kind VARCHAR NOT NULL,
	citation VARCHAR,
	doi VARCHAR,
	licence VARCHAR,
	private BOOLEAN NOT NULL,
	CONSTRAINT pk_source PRIMARY KEY (id),
	CONSTRAINT ck_source_kind CHECK (kind = 'lab' OR kind = 'reference' OR kind = 'literature'),
	CONSTRAINT uq_source_name UNIQUE (name)
);
INSERT INTO "source" VALUES(1,'Lab A','lab',NULL,NULL,NULL,0);
INSERT INTO "source" VALUES(2,'Lab B','lab',NULL,NULL,NULL,0);
INSERT INTO "source" VALUES(3,'Lab C','lab',NULL,NULL,NULL,0);
INSERT INTO "source" VALUES(6,'lab-b','lab',NULL,NULL,NULL,0);
CREATE TABLE source_effect (
	source_id INTEGER NOT NULL, 
	phase_family VARCHAR NOT NULL, 
	scale VARCHAR NOT NULL, 
	regime VARCHAR NOT NULL, 
	temperature_key VARCHAR NOT NULL, 
	temperature_c FLOAT, 
	bias FLOAT NOT NULL, 
	sd FLOAT NOT NULL, 
	n_analytes INTEGER NOT NULL, 
	CONSTRAINT pk_source_effect PRIMARY KEY (source_id, phase_family, scale, regime, temperature_key), 
	CONSTRAINT fk_source_effect_source_id FOREIGN KEY(source_id) REFERENCES source (id) ON DELETE CASCADE
);
INSERT INTO "source_effect" VALUES(1,'5% phenyl','alkane','programmed','',NULL,0.0,2.0,5);
INSERT INTO "source_effect" VALUES(2,'5% phenyl','alkane','programmed','',NULL,0.0,2.0,9);
INSERT INTO "source_effect" VALUES(3,'5% phenyl','alkane','programmed','',NULL,0.0,2.0,4);
INSERT INTO "source_effect" VALUES(6,'5% phenyl','alkane','programmed','',NULL,0.0,2.0,1);
INSERT INTO "source_effect" VALUES(1,'dimethyl','alkane','isothermal','',NULL,0.0,2.0,1);
INSERT INTO "source_effect" VALUES(2,'wax','alkane','programmed','',NULL,0.0,2.0,1);
CREATE TABLE source_value (
	analyte_id INTEGER NOT NULL, 
	phase_family VARCHAR NOT NULL, 
	scale VARCHAR NOT NULL, 
	regime VARCHAR NOT NULL, 
	temperature_key VARCHAR NOT NULL, 
	source_id INTEGER NOT NULL, 
	temperature_c FLOAT, 
	ri FLOAT NOT NULL, 
	n INTEGER NOT NULL, 
	expected_ri FLOAT NOT NULL, 
	tolerance FLOAT NOT NULL, 
	assumed BOOLEAN NOT NULL, 
	CONSTRAINT pk_source_value PRIMARY KEY (analyte_id, phase_family, scale, regime, temperature_key, source_id), 
	CONSTRAINT fk_source_value_analyte_id FOREIGN KEY(analyte_id) REFERENCES analyte (id) ON DELETE CASCADE, 
	CONSTRAINT fk_source_value_source_id FOREIGN KEY(source_id) REFERENCES source (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "source_value" VALUES(1,'5% phenyl','alkane','programmed','',1,NULL,1050.0,1,1050.0,8.0,0);
INSERT INTO "source_value" VALUES(1,'dimethyl','alkane','isothermal','',1,NULL,1058.5,1,1058.5,8.0,0);
INSERT INTO "source_value" VALUES(2,'5% phenyl','alkane','programmed','',1,NULL,1150.0,1,1150.0,8.0,0);
INSERT INTO "source_value" VALUES(3,'5% phenyl','alkane','programmed','',1,NULL,1250.0,1,1250.0,8.0,0);
INSERT INTO "source_value" VALUES(4,'5% phenyl','alkane','programmed','',2,NULL,1031.0,1,1031.0,8.0,0);
INSERT INTO "source_value" VALUES(4,'5% phenyl','alkane','programmed','',3,NULL,1033.0,1,1033.0,8.0,0);
INSERT INTO "source_value" VALUES(8,'5% phenyl','alkane','programmed','',2,NULL,1029.0,1,1029.0,8.0,0);
INSERT INTO "source_value" VALUES(10,'wax','alkane','programmed','',2,NULL,1025.0,1,1025.0,8.0,0);
INSERT INTO "source_value" VALUES(11,'5% phenyl','alkane','programmed','',2,NULL,1400.0,1,1400.0,8.0,0);
INSERT INTO "source_value" VALUES(12,'5% phenyl','alkane','programmed','',2,NULL,1208.0,1,1208.0,8.0,0);
INSERT INTO "source_value" VALUES(13,'5% phenyl','alkane','programmed','',1,NULL,1290.0,1,1290.0,8.0,0);
INSERT INTO "source_value" VALUES(14,'5% phenyl','alkane','programmed','',2,NULL,1240.0,1,1240.0,8.0,0);
INSERT INTO "source_value" VALUES(15,'5% phenyl','alkane','programmed','',1,NULL,1137.5,1,1137.5,8.0,0);
INSERT INTO "source_value" VALUES(16,'5% phenyl','alkane','programmed','',2,NULL,1243.0,1,1243.0,8.0,0);
INSERT INTO "source_value" VALUES(16,'5% phenyl','alkane','programmed','',6,NULL,1245.0,1,1245.0,8.0,0);
INSERT INTO "source_value" VALUES(17,'5% phenyl','alkane','programmed','',2,NULL,1171.0,1,1171.0,8.0,0);
INSERT INTO "source_value" VALUES(19,'5% phenyl','alkane','programmed','',2,NULL,973.0,1,973.0,8.0,0);
INSERT INTO "source_value" VALUES(20,'5% phenyl','alkane','programmed','',2,NULL,991.0,1,991.0,8.0,0);
INSERT INTO "source_value" VALUES(21,'5% phenyl','alkane','programmed','',3,NULL,1896.0,2,1896.0,8.0,0);
INSERT INTO "source_value" VALUES(23,'5% phenyl','alkane','programmed','',3,NULL,2272.0,1,2272.0,8.0,0);
INSERT INTO "source_value" VALUES(24,'5% phenyl','alkane','programmed','',3,NULL,2273.0,1,2273.0,8.0,0);
CREATE TABLE spectrum (
	measurement_id INTEGER NOT NULL,
	peaks VARCHAR NOT NULL,
	CONSTRAINT pk_spectrum PRIMARY KEY (measurement_id),
	CONSTRAINT fk_spectrum_measurement_id FOREIGN KEY(measurement_id) REFERENCES measurement (id) ON DELETE CASCADE
);
INSERT INTO "spectrum" VALUES(13,'73:999 144:800');
INSERT INTO "spectrum" VALUES(23,'73:999 319:500');
INSERT INTO "spectrum" VALUES(24,'73:999 205:400');
CREATE TABLE statement (
	compound_id INTEGER NOT NULL, 
	kind VARCHAR NOT NULL, 
	"key" VARCHAR NOT NULL, 
	text VARCHAR, 
	decision_id INTEGER NOT NULL, 
	CONSTRAINT pk_statement PRIMARY KEY (compound_id, kind, "key"), 
	CONSTRAINT fk_statement_compound_id FOREIGN KEY(compound_id) REFERENCES compound (id) ON DELETE CASCADE
);
INSERT INTO "statement" VALUES(16,'property','odour','spearmint',15);
INSERT INTO "statement" VALUES(16,'synonym','our ketone','our ketone',15);
CREATE TABLE structure_descriptors (
	id INTEGER NOT NULL, 
	smiles VARCHAR NOT NULL, 
	derivative VARCHAR NOT NULL, 
	descriptors VARCHAR, 
	rilib_version VARCHAR NOT NULL, 
	CONSTRAINT pk_structure_descriptors PRIMARY KEY (id)
);
CREATE TABLE structure_range (
	id INTEGER NOT NULL, 
	analyte_id INTEGER NOT NULL, 
	phase_family VARCHAR NOT NULL, 
	scale VARCHAR NOT NULL, 
	regime VARCHAR NOT NULL, 
	temperature_c FLOAT, 
	smiles VARCHAR NOT NULL, 
	low FLOAT NOT NULL, 
	high FLOAT NOT NULL, 
	alike VARCHAR NOT NULL, 
	helped_by VARCHAR, 
	CONSTRAINT pk_structure_range PRIMARY KEY (id), 
	CONSTRAINT fk_structure_range_analyte_id FOREIGN KEY(analyte_id) REFERENCES analyte (id) ON DELETE CASCADE
);
CREATE TABLE synonym (
	compound_id INTEGER NOT NULL,
	text VARCHAR NOT NULL,
	kind VARCHAR NOT NULL,
	"key" VARCHAR NOT NULL,
	CONSTRAINT pk_synonym PRIMARY KEY (compound_id, text),
	CONSTRAINT fk_synonym_compound_id FOREIGN KEY(compound_id) REFERENCES compound (id) ON DELETE CASCADE
);
INSERT INTO "synonym" VALUES(1,'linalool','name','linalool');
INSERT INTO "synonym" VALUES(1,'CDOSHBSSFJOMGT-UHFFFAOYSA-N','inchikey','CDOSHBSSFJOMGT');
INSERT INTO "synonym" VALUES(1,'78-70-6','cas','78-70-6');
INSERT INTO "synonym" VALUES(2,'camphor','name','camphor');
INSERT INTO "synonym" VALUES(2,'DSSYKIVIOFKYAU-UHFFFAOYSA-N','inchikey','DSSYKIVIOFKYAU');
INSERT INTO "synonym" VALUES(2,'76-22-2','cas','76-22-2');
INSERT INTO "synonym" VALUES(8,'limonene','name','limonen');
INSERT INTO "synonym" VALUES(8,'XMGQYMWWDOXHJM-UHFFFAOYSA-N','inchikey','XMGQYMWWDOXHJM');
INSERT INTO "synonym" VALUES(8,'138-86-3','cas','138-86-3');
INSERT INTO "synonym" VALUES(7,'(R)-limonene','name','limonen');
INSERT INTO "synonym" VALUES(7,'XMGQYMWWDOXHJM-JTQLQIEISA-N','inchikey','XMGQYMWWDOXHJM');
INSERT INTO "synonym" VALUES(7,'5989-27-5','cas','5989-27-5');
INSERT INTO "synonym" VALUES(10,'α-pinene','name','α,pinen');
INSERT INTO "synonym" VALUES(10,'GRWFGVWFFZKLTI-UHFFFAOYSA-N','inchikey','GRWFGVWFFZKLTI');
INSERT INTO "synonym" VALUES(10,'80-56-8','cas','80-56-8');
INSERT INTO "synonym" VALUES(11,'unknown','name','unknown');
INSERT INTO "synonym" VALUES(12,'valine','name','valin');
INSERT INTO "synonym" VALUES(12,'KZSNJWFQEVHDMF-UHFFFAOYSA-N','inchikey','KZSNJWFQEVHDMF');
INSERT INTO "synonym" VALUES(14,'neral','name','neral');
INSERT INTO "synonym" VALUES(14,'WTEVQBCEXWBHNA-YFHOEESVSA-N','inchikey','WTEVQBCEXWBHNA');
INSERT INTO "synonym" VALUES(14,'106-26-3','cas','106-26-3');
INSERT INTO "synonym" VALUES(3,'nerol','name','nerol');
INSERT INTO "synonym" VALUES(3,'GLZPCOQZEFWAFX-YFHOEESVSA-N','inchikey','GLZPCOQZEFWAFX');
INSERT INTO "synonym" VALUES(3,'106-25-2','cas','106-25-2');
INSERT INTO "synonym" VALUES(13,'thymol','name','thymol');
INSERT INTO "synonym" VALUES(13,'MGSRCZKZVOBKFT-UHFFFAOYSA-N','inchikey','MGSRCZKZVOBKFT');
INSERT INTO "synonym" VALUES(13,'89-83-8','cas','89-83-8');
INSERT INTO "synonym" VALUES(15,'borneol','name','borneol');
INSERT INTO "synonym" VALUES(15,'DTGKSKDOIYIVQL-WEDXCCLWSA-N','inchikey','DTGKSKDOIYIVQL');
INSERT INTO "synonym" VALUES(15,'507-70-0','cas','507-70-0');
INSERT INTO "synonym" VALUES(16,'carvone','name','carvon');
INSERT INTO "synonym" VALUES(16,'ULDHMXUKGWMISQ-UHFFFAOYSA-N','inchikey','ULDHMXUKGWMISQ');
INSERT INTO "synonym" VALUES(16,'99-49-0','cas','99-49-0');
INSERT INTO "synonym" VALUES(17,'menthol','name','menthol');
INSERT INTO "synonym" VALUES(17,'NOOLISFMXDJSKH-KXUCPTDWSA-N','inchikey','NOOLISFMXDJSKH');
INSERT INTO "synonym" VALUES(17,'89-78-1','cas','89-78-1');
INSERT INTO "synonym" VALUES(18,'fenchone','name','fenchon');
INSERT INTO "synonym" VALUES(18,'LHXDLQBQYFFVNW-UHFFFAOYSA-N','inchikey','LHXDLQBQYFFVNW');
INSERT INTO "synonym" VALUES(18,'1195-79-5','cas','1195-79-5');
INSERT INTO "synonym" VALUES(19,'sabinene','name','sabinen');
INSERT INTO "synonym" VALUES(19,'NDVASEGYNIMXJL-UHFFFAOYSA-N','inchikey','NDVASEGYNIMXJL');
INSERT INTO "synonym" VALUES(19,'3387-41-5','cas','3387-41-5');
INSERT INTO "synonym" VALUES(20,'myrcene','name','myrcen');
INSERT INTO "synonym" VALUES(20,'UAHWPYUMFXYFJY-UHFFFAOYSA-N','inchikey','UAHWPYUMFXYFJY');
INSERT INTO "synonym" VALUES(20,'123-35-3','cas','123-35-3');
INSERT INTO "synonym" VALUES(16,'our ketone','name','ourketon');
INSERT INTO "synonym" VALUES(21,'glucose 2','name','glucose,2');
INSERT INTO "synonym" VALUES(21,'glucose 1','name','glucose,1');
INSERT INTO "synonym" VALUES(21,'glucose','name','glucose');
INSERT INTO "synonym" VALUES(21,'GZCGUPFRVQAUEE-SLPGGIOYSA-N','inchikey','GZCGUPFRVQAUEE');
INSERT INTO "synonym" VALUES(21,'50-99-7','cas','50-99-7');
INSERT INTO "synonym" VALUES(23,'C23:ene','name','c,23,en');
INSERT INTO "synonym" VALUES(24,'C23:ene','name','c,23,en');
INSERT INTO "synonym" VALUES(4,'eucalyptol','name','1,8,cineol');
INSERT INTO "synonym" VALUES(4,'1,8-cineole','name','1,8,cineol');
INSERT INTO "synonym" VALUES(4,'WEEGYLXZBRQIMU-UHFFFAOYSA-N','inchikey','WEEGYLXZBRQIMU');
INSERT INTO "synonym" VALUES(4,'470-82-6','cas','470-82-6');
CREATE INDEX ix_import_sha256 ON import (sha256);
CREATE INDEX ix_analyte_compound_id ON analyte (compound_id);
CREATE INDEX ix_analyte_pool_id ON analyte (pool_id);
CREATE INDEX ix_synonym_key ON synonym ("key");
CREATE INDEX ix_label_analyte_id ON label (analyte_id);
CREATE INDEX ix_ladder_import_id ON ladder (import_id);
CREATE INDEX ix_ladder_method_id ON ladder (method_id);
CREATE INDEX ix_marker_ladder_id ON marker (ladder_id);
CREATE INDEX ix_run_import_id ON run (import_id);
CREATE INDEX ix_run_ladder_id ON run (ladder_id);
CREATE INDEX ix_run_method_id ON run (method_id);
CREATE INDEX ix_measurement_analyte_id ON measurement (analyte_id);
CREATE INDEX ix_measurement_decision_id ON measurement (decision_id) WHERE decision_id IS NOT NULL;
CREATE INDEX ix_measurement_import_id ON measurement (import_id);
CREATE INDEX ix_measurement_run_id ON measurement (run_id) WHERE run_id IS NOT NULL;
CREATE INDEX ix_flag_member_measurement_id ON flag_member (measurement_id);
CREATE INDEX ix_candidate_window ON candidate (phase_family, scale, regime, ri);
CREATE INDEX ix_candidate_widest ON candidate (phase_family, scale, regime, tolerance);
CREATE INDEX ix_structure_range_analyte_id ON structure_range (analyte_id);
CREATE INDEX ix_compound_pool_id ON compound (pool_id);
CREATE VIEW retention_indices AS 
SELECT k.analyte_id, k.name, k.ri, k.tolerance, k.n, k.n_sources, k.grade, k.phase_family,
       (SELECT MIN(phase_class) FROM phase WHERE family = k.phase_family) AS phase_class, k.scale, k.regime,
       k.derivative, a.peak_label, k.cas, k.formula, k.exact_mass, k.inchikey, c.inchi, c.smiles,
       v.median, v.mad, v.mean, v.sd, v.minimum, v.maximum, v.uncertainty, v.sd_within, v.sd_between, k.compound_id,
       k.temperature_c, k.assumed, k.flagged
FROM candidate k
JOIN consensus v ON v.analyte_id = k.analyte_id AND v.phase_family = k.phase_family AND v.scale = k.scale AND v.regime = k.regime AND COALESCE(v.temperature_c, -1000) = COALESCE(k.temperature_c, -1000)
JOIN analyte a ON a.id = k.analyte_id
JOIN compound c ON c.id = k.compound_id;
CREATE VIEW measured_values AS 
SELECT e.measurement_id, e.analyte_id, e.name, e.source, e.phase, e.phase_family, e.scale, e.ri, e.status, e.regime,
       e.origin, e.extrapolated, e.derivative, e.peak_label, c.cas, c.inchikey, e.name_as_typed, e.rt_min, e.rt2_s,
       e.method, e.run, e.acquired_at, e.ladder, e.ri_formula, e.file, e.line, CASE WHEN e.regime = 'isothermal' THEN (SELECT isothermal_c FROM method WHERE method.id = e.method_id) END AS temperature_c
FROM (
SELECT m.id AS measurement_id, m.analyte_id, a.compound_id,
       CASE WHEN p.chiral THEN a.name ELSE a.pool_name END AS name, a.derivative, a.peak_label,
       s.name AS source, p.name AS phase, p.family AS phase_family, m.scale, m.regime, m.ri, m.status, m.origin,
       m.extrapolated, m.rt_min, m.rt2_s, l.name AS name_as_typed, me.name AS method, r.sample AS run, r.acquired_at,
       la.name AS ladder, r.formula AS ri_formula, COALESCE(m.file_in_folder, i.file_name) AS file, m.line,
       m.source_id, m.phase_id, m.method_id, m.run_id, r.ladder_id, m.import_id, m.label_id, m.decision_id,
       CASE WHEN m.regime = 'isothermal' THEN me.isothermal_c END AS temperature_c
FROM measurement m
JOIN analyte a ON a.id = m.analyte_id
JOIN source s ON s.id = m.source_id
JOIN phase p ON p.id = m.phase_id
JOIN label l ON l.id = m.label_id
JOIN import i ON i.id = m.import_id
LEFT JOIN method me ON me.id = m.method_id
LEFT JOIN run r ON r.id = m.run_id
LEFT JOIN ladder la ON la.id = r.ladder_id
) e JOIN compound c ON c.id = e.compound_id
WHERE e.status <> 'withdrawn';
CREATE VIRTUAL TABLE candidate_fts USING FTS5 (name, cas, inchikey, formula, content="candidate");
INSERT INTO candidate_fts (candidate_fts) VALUES ('rebuild');
CREATE VIRTUAL TABLE compound_fts USING FTS5 (name, cas, inchikey, formula, content="compound");
INSERT INTO compound_fts (compound_fts) VALUES ('rebuild');
CREATE VIRTUAL TABLE synonym_fts USING FTS5 (text, content="synonym");
INSERT INTO synonym_fts (synonym_fts) VALUES ('rebuild');
COMMIT;
