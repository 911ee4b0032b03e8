-- The rilib.db of a release of format 0001, published from ../0001.sql; its values are made up. Never edit this folder.
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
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
INSERT INTO "analyte" VALUES(14,14,'neral',NULL,NULL,14,'neral');
CREATE TABLE candidate (
	analyte_id INTEGER NOT NULL,
	phase_family VARCHAR NOT NULL,
	scale VARCHAR NOT NULL,
	regime VARCHAR NOT NULL,
	name VARCHAR NOT NULL,
	ri FLOAT NOT NULL,
	tolerance FLOAT NOT NULL,
	n INTEGER NOT NULL,
	n_sources INTEGER NOT NULL,
	grade VARCHAR NOT NULL,
	compound_id INTEGER NOT NULL,
	derivative VARCHAR,
	formula VARCHAR,
	exact_mass FLOAT,
	cas VARCHAR,
	inchikey VARCHAR,
	CONSTRAINT pk_candidate PRIMARY KEY (analyte_id, phase_family, scale, regime),
	CONSTRAINT ck_candidate_tolerance CHECK (tolerance > 0),
	CONSTRAINT fk_candidate_analyte_id FOREIGN KEY(analyte_id) REFERENCES analyte (id) ON DELETE CASCADE
);
INSERT INTO "candidate" VALUES(1,'5% phenyl','alkane','programmed','linalool',1050.0,8.0,1,1,'D',1,NULL,'C10H18O',154.135765,'78-70-6','CDOSHBSSFJOMGT-UHFFFAOYSA-N');
INSERT INTO "candidate" VALUES(2,'5% phenyl','alkane','programmed','camphor',1150.0,8.0,1,1,'D',2,NULL,'C10H16O',152.120115,'76-22-2','DSSYKIVIOFKYAU-UHFFFAOYSA-N');
INSERT INTO "candidate" VALUES(3,'5% phenyl','alkane','programmed','nerol',1250.0,8.0,1,1,'D',3,NULL,'C10H18O',154.135765,'106-25-2','GLZPCOQZEFWAFX-UHFFFAOYSA-N');
INSERT INTO "candidate" VALUES(4,'5% phenyl','alkane','programmed','1,8-cineole',1032.0,8.0,2,2,'C',4,NULL,'C10H18O',154.135765,'470-82-6','WEEGYLXZBRQIMU-UHFFFAOYSA-N');
INSERT INTO "candidate" VALUES(8,'5% phenyl','alkane','programmed','limonene',1029.0,8.0,1,1,'D',8,NULL,'C10H16',136.125201,'138-86-3','XMGQYMWWDOXHJM-UHFFFAOYSA-N');
INSERT INTO "candidate" VALUES(11,'5% phenyl','alkane','programmed','unknown',1400.0,8.0,1,1,'D',11,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "candidate" VALUES(12,'5% phenyl','alkane','programmed','valine, 2 TMS',1208.0,8.0,1,1,'D',12,'2 TMS','C5H11NO2',117.078979,NULL,'KZSNJWFQEVHDMF-UHFFFAOYSA-N');
INSERT INTO "candidate" VALUES(14,'5% phenyl','alkane','programmed','neral',1240.0,8.0,1,1,'D',14,NULL,'C10H16O',152.120115,'106-26-3','WTEVQBCEXWBHNA-YFHOEESVSA-N');
INSERT INTO "candidate" VALUES(1,'dimethyl','alkane','isothermal','linalool',1058.5,8.0,1,1,'D',1,NULL,'C10H18O',154.135765,'78-70-6','CDOSHBSSFJOMGT-UHFFFAOYSA-N');
INSERT INTO "candidate" VALUES(10,'wax','alkane','programmed','α-pinene',1025.0,8.0,1,1,'D',10,NULL,'C10H16',136.125201,'80-56-8','GRWFGVWFFZKLTI-UHFFFAOYSA-N');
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
INSERT INTO "compound" VALUES(3,'nerol',3,'106-25-2','InChI=1S/C10H18O/c1-9(2)5-4-6-10(3)7-8-11/h5,7,11H,4,6,8H2,1-3H3','GLZPCOQZEFWAFX-UHFFFAOYSA-N','CC(C)=CCCC(C)=CCO','C10H18O',154.135765,1,0);
INSERT INTO "compound" VALUES(4,'1,8-cineole',4,'470-82-6','InChI=1S/C10H18O/c1-9(2)8-4-6-10(3,11-9)7-5-8/h8H,4-7H2,1-3H3','WEEGYLXZBRQIMU-UHFFFAOYSA-N','CC12CCC(CC1)C(C)(C)O2','C10H18O',154.135765,1,0);
INSERT INTO "compound" VALUES(7,'(R)-limonene',8,'5989-27-5','InChI=1S/C10H16/c1-8(2)10-6-4-9(3)5-7-10/h4,10H,1,5-7H2,2-3H3/t10-/m0/s1','XMGQYMWWDOXHJM-JTQLQIEISA-N','C=C(C)[C@H]1CC=C(C)CC1','C10H16',136.125201,1,0);
INSERT INTO "compound" VALUES(8,'limonene',8,'138-86-3','InChI=1S/C10H16/c1-8(2)10-6-4-9(3)5-7-10/h4,10H,1,5-7H2,2-3H3','XMGQYMWWDOXHJM-UHFFFAOYSA-N','C=C(C)C1CC=C(C)CC1','C10H16',136.125201,1,0);
INSERT INTO "compound" VALUES(9,'geraniol',9,'106-24-1','InChI=1S/C10H18O/c1-9(2)5-4-6-10(3)7-8-11/h5,7,11H,4,6,8H2,1-3H3','GLZPCOQZEFWAFX-UHFFFAOYSA-N','CC(C)=CCCC(C)=CCO','C10H18O',154.135765,1,1);
INSERT INTO "compound" VALUES(10,'α-pinene',10,'80-56-8','InChI=1S/C10H16/c1-7-4-5-8-6-9(7)10(8,2)3/h4,8-9H,5-6H2,1-3H3','GRWFGVWFFZKLTI-UHFFFAOYSA-N','CC1=CCC2CC1C2(C)C','C10H16',136.125201,1,0);
INSERT INTO "compound" VALUES(11,'unknown',11,NULL,NULL,NULL,NULL,NULL,NULL,0,0);
INSERT INTO "compound" VALUES(12,'valine',12,NULL,'InChI=1S/C5H11NO2/c1-3(2)4(6)5(7)8/h3-4H,6H2,1-2H3,(H,7,8)','KZSNJWFQEVHDMF-UHFFFAOYSA-N','CC(C)C(N)C(=O)O','C5H11NO2',117.078979,1,0);
INSERT INTO "compound" VALUES(14,'neral',14,'106-26-3','InChI=1S/C10H16O/c1-9(2)5-4-6-10(3)7-8-11/h5,7-8H,4,6H2,1-3H3/b10-7-','WTEVQBCEXWBHNA-YFHOEESVSA-N','CC(C)=CCC/C(C)=C\C=O','C10H16O',152.120115,1,0);
CREATE TABLE consensus (
	analyte_id INTEGER NOT NULL,
	phase_family VARCHAR NOT NULL,
	scale VARCHAR NOT NULL,
	regime VARCHAR NOT NULL,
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
	CONSTRAINT pk_consensus PRIMARY KEY (analyte_id, phase_family, scale, regime),
	CONSTRAINT ck_consensus_tolerance CHECK (tolerance > 0),
	CONSTRAINT fk_consensus_analyte_id FOREIGN KEY(analyte_id) REFERENCES analyte (id) ON DELETE CASCADE
);
INSERT INTO "consensus" VALUES(1,'5% phenyl','alkane','programmed',1050.0,8.0,1,1,1050.0,NULL,1050.0,NULL,1050.0,1050.0,4.43,NULL,NULL,'D');
INSERT INTO "consensus" VALUES(2,'5% phenyl','alkane','programmed',1150.0,8.0,1,1,1150.0,NULL,1150.0,NULL,1150.0,1150.0,4.43,NULL,NULL,'D');
INSERT INTO "consensus" VALUES(3,'5% phenyl','alkane','programmed',1250.0,8.0,1,1,1250.0,NULL,1250.0,NULL,1250.0,1250.0,4.43,NULL,NULL,'D');
INSERT INTO "consensus" VALUES(4,'5% phenyl','alkane','programmed',1032.0,8.0,2,2,1032.0,1.0,1032.0,1.41,1031.0,1033.0,3.15,NULL,1.41,'C');
INSERT INTO "consensus" VALUES(8,'5% phenyl','alkane','programmed',1029.0,8.0,1,1,1029.0,NULL,1029.0,NULL,1029.0,1029.0,4.43,NULL,NULL,'D');
INSERT INTO "consensus" VALUES(11,'5% phenyl','alkane','programmed',1400.0,8.0,1,1,1400.0,NULL,1400.0,NULL,1400.0,1400.0,4.43,NULL,NULL,'D');
INSERT INTO "consensus" VALUES(12,'5% phenyl','alkane','programmed',1208.0,8.0,1,1,1208.0,NULL,1208.0,NULL,1208.0,1208.0,4.43,NULL,NULL,'D');
INSERT INTO "consensus" VALUES(14,'5% phenyl','alkane','programmed',1240.0,8.0,1,1,1240.0,NULL,1240.0,NULL,1240.0,1240.0,4.43,NULL,NULL,'D');
INSERT INTO "consensus" VALUES(1,'dimethyl','alkane','isothermal',1058.5,8.0,1,1,1058.5,NULL,1058.5,NULL,1058.5,1058.5,4.43,NULL,NULL,'D');
INSERT INTO "consensus" VALUES(10,'wax','alkane','programmed',1025.0,8.0,1,1,1025.0,NULL,1025.0,NULL,1025.0,1025.0,4.43,NULL,NULL,'D');
CREATE TABLE decision (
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
	CONSTRAINT ck_decision_action CHECK (action = 'exclude' OR action = 'accept' OR action = 'merge' OR action = 'correct' OR action = 'undo' OR action = 'set'),
	CONSTRAINT ck_decision_reason CHECK (reason <> '')
);
INSERT INTO "decision" VALUES(1,'2026-12-20T02:45:17Z',NULL,'correct','ladder',1,'{"ladders": [1], "markers": [{"id": 2, "rt_min": 8.0}]}','Moved C11 to 8 min in ladder 1','For the test','d05b57c851ce29ed3ee9b0e16beaf12a9bf282f40d5275b7133fa4f9ad870730');
INSERT INTO "decision" VALUES(3,'2026-12-20T02:45:17Z',NULL,'exclude','measurement',9,'{"measurements": [9]}','Excluded value 9 (limonene at 1130.0, Lab C)','For the test','0771681c450556048439e4791ecb7744204b82b5654c307d167f4b8dc58b76c0');
INSERT INTO "decision" VALUES(4,'2026-12-20T02:45:18Z',NULL,'correct','measurement',NULL,'{"measurements": [10], "labels": [14]}','Renamed value 10 (neral at 1240.0, Lab B) to neral','For the test','e4bcd717404e91a16fdd453a1464ab3f950f4013d43bba06f5161b6b761fd3e9');
INSERT INTO "decision" VALUES(5,'2026-12-20T02:45:18Z',NULL,'correct','measurement',NULL,'{"measurements": [11], "phase_id": 5}','Moved value 11 (α-pinene at 1025.0, Lab B) to DB-WAX','For the test','bc681cd2c41566b354ddcdb6840cdd62938a2e3187a3913189cfc5bb1d1b8a05');
INSERT INTO "decision" VALUES(6,'2026-12-20T02:45:18Z',NULL,'accept','flag',1,'{"flag": "poor_peak 1, analyte 2 on 5% phenyl/alkane/programmed", "measurements": [2]}','Accepted flag 1: camphor from Lab A: 1 poor peak (tailing 2.5, over 1.5). Overload, activity or co-elution may have moved the apex.','For the test','6ebfd6bc6e8b72f4d600d41b4477004e6113858ffea84c8c4580872ea85f6255');
INSERT INTO "decision" VALUES(7,'2026-12-20T02:45:18Z',NULL,'exclude','measurement',3,'{"measurements": [3]}','Excluded value 3 (nerol at 1250.0, Lab A)','For the test','0cfef17474618bc6cc6e1e60432ea55c1438eb50bb64bcf82571ff90faa103f5');
INSERT INTO "decision" VALUES(8,'2026-12-20T02:45:19Z',NULL,'undo','decision',7,'{}','Undid decision 7: Excluded value 3 (nerol at 1250.0, Lab A)','For the test','cfb213b76300e3b19dc604140612ae7c3537bea0790217e822667fcdd3af4bfe');
INSERT INTO "decision" VALUES(11,'2026-12-20T02:45:20Z',NULL,'set','setting',NULL,'{"policy": {"centre": "median", "window": 8, "sd": null}}','Set the policy to median ± 8; it was weighted ± calibrated tolerance','For the test','f687683b02935c8141bfd548cdee00fb703132fa8eae27ae663c536d5075bacf');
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
CREATE TABLE flag_member (
	flag_id INTEGER NOT NULL,
	measurement_id INTEGER NOT NULL,
	CONSTRAINT pk_flag_member PRIMARY KEY (flag_id, measurement_id),
	CONSTRAINT fk_flag_member_flag_id FOREIGN KEY(flag_id) REFERENCES flag (id) ON DELETE CASCADE,
	CONSTRAINT fk_flag_member_measurement_id FOREIGN KEY(measurement_id) REFERENCES measurement (id) ON DELETE CASCADE
);
INSERT INTO "flag_member" VALUES(1,2);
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
	withdrawn BOOLEAN NOT NULL,
	CONSTRAINT pk_import PRIMARY KEY (id)
);
INSERT INTO "import" VALUES(1,'run.csv',NULL,'a5353f9459ac181417d033cb3ce9590fad2c133ac3e481f59da0fbcf244bbaac','table','run','{}',NULL,'2026-12-20T02:45:14Z','0.1.0','fe8a8e2db0e0c1343b8b65b79827edf9d22d68e96bd5aa3387f30643341a15de',0);
INSERT INTO "import" VALUES(2,'ladder.csv',NULL,'c0815d66bf2cbbefad206a9aca2d4647821246aa82a0c284665c98400528db42','table','ladder','{}',NULL,'2026-12-20T02:45:14Z','0.1.0','514f7c15a7433d7a91c0969568cdf53b47cfbc9d6d8dac62ef179ac3a02a4467',0);
INSERT INTO "import" VALUES(3,'iso.csv',NULL,'d11333524a19a0a4eef44b63d628a02b832f6e288e9dc50ccecec2d7adb95cb1','table','run','{"formula": "kovats", "dead_time": 1}',NULL,'2026-12-20T02:45:15Z','0.1.0','ca0292c3e8a1f10ce333169e0eca4d5f52f9fa8fd9ef7aecf80e9c7579c914a1',0);
INSERT INTO "import" VALUES(4,'iso-ladder.csv',NULL,'41c79095be3ce8cebc91f05293ea6ed83d7cebe9a4531f6ad6311b1e0178551e','table','ladder','{}',NULL,'2026-12-20T02:45:15Z','0.1.0','bacda2ab9bfdbf7d534876c5b2a23991dd083ed4b6d0228070266803003ebe1c',0);
INSERT INTO "import" VALUES(5,'[withheld]',NULL,'','table','values','{}',NULL,'2026-12-20T02:45:15Z','0.1.0','9fdd2c14ad9deff08441adb19bf175d4996706fe2ae4e3ec4d0a2b39de7f95ba',0);
INSERT INTO "import" VALUES(6,'library.msp',NULL,'2af9477af9236d70d92a14fbc0f0dcc9ef0f15a79365df9e167e5b480ef10743','MSP','values','{}',NULL,'2026-12-20T02:45:16Z','0.1.0','b5d905d76127ed4ce33017bf00ac7a1a45005a97173538ced7bbfc8e11ebb40b',0);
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
	analyte_id INTEGER,
	CONSTRAINT pk_label PRIMARY KEY (id),
	CONSTRAINT fk_label_analyte_id FOREIGN KEY(analyte_id) REFERENCES analyte (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_label_source_id FOREIGN KEY(source_id) REFERENCES source (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT uq_label_digest UNIQUE (digest)
);
INSERT INTO "label" VALUES(1,'linalool',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'0e0e993d718d09b115260be3','{"hints": ["CDOSHBSSFJOMGT-UHFFFAOYSA-N", "78-70-6"], "skeletons": ["CDOSHBSSFJOMGT"], "simple": true, "facts": {"inchi": "InChI=1S/C10H18O/c1-5-10(4,11)8-6-7-9(2)3/h5,7,11H,1,6,8H2,2-4H3", "inchikey": "CDOSHBSSFJOMGT-UHFFFAOYSA-N", "smiles": "C=CC(C)(O)CCC=C(C)C", "formula": "C10H18O", "exact_mass": 154.135765, "cas": "78-70-6"}, "looked_up": true}',0,NULL,1);
INSERT INTO "label" VALUES(2,'camphor',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'04afe3d5373ab4e29f44621e','{"hints": ["DSSYKIVIOFKYAU-UHFFFAOYSA-N", "76-22-2"], "skeletons": ["DSSYKIVIOFKYAU"], "simple": true, "facts": {"inchi": "InChI=1S/C10H16O/c1-9(2)7-4-5-10(9,3)8(11)6-7/h7H,4-6H2,1-3H3", "inchikey": "DSSYKIVIOFKYAU-UHFFFAOYSA-N", "smiles": "CC12CCC(CC1=O)C2(C)C", "formula": "C10H16O", "exact_mass": 152.120115, "cas": "76-22-2"}, "looked_up": true}',0,NULL,2);
INSERT INTO "label" VALUES(3,'nerol',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'7bc349ba36c09a2313370ad7','{"skeletons": ["GLZPCOQZEFWAFX"], "facts": {"inchi": "InChI=1S/C10H18O/c1-9(2)5-4-6-10(3)7-8-11/h5,7,11H,4,6,8H2,1-3H3", "inchikey": "GLZPCOQZEFWAFX-UHFFFAOYSA-N", "smiles": "CC(C)=CCCC(C)=CCO", "formula": "C10H18O", "exact_mass": 154.135765, "cas": "106-25-2"}, "looked_up": true}',0,NULL,3);
INSERT INTO "label" VALUES(4,'Eucalyptol',NULL,'470-82-6',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'495dfb46d2c18977912f2168','{"cas": ["470-82-6"], "hints": ["WEEGYLXZBRQIMU-UHFFFAOYSA-N"], "skeletons": ["WEEGYLXZBRQIMU"], "simple": true, "facts": {"inchi": "InChI=1S/C10H18O/c1-9(2)8-4-6-10(3,11-9)7-5-8/h8H,4-7H2,1-3H3", "inchikey": "WEEGYLXZBRQIMU-UHFFFAOYSA-N", "smiles": "CC12CCC(CC1)C(C)(C)O2", "formula": "C10H18O", "exact_mass": 154.135765, "cas": "470-82-6"}, "looked_up": true}',0,NULL,4);
INSERT INTO "label" VALUES(5,'1,8-cineole',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'baa077e5d1075da5d5541928','{"hints": ["WEEGYLXZBRQIMU-UHFFFAOYSA-N", "470-82-6"], "skeletons": ["WEEGYLXZBRQIMU"], "simple": true, "facts": {"inchi": "InChI=1S/C10H18O/c1-9(2)8-4-6-10(3,11-9)7-5-8/h8H,4-7H2,1-3H3", "inchikey": "WEEGYLXZBRQIMU-UHFFFAOYSA-N", "smiles": "CC12CCC(CC1)C(C)(C)O2", "formula": "C10H18O", "exact_mass": 154.135765, "cas": "470-82-6"}, "looked_up": true}',0,NULL,4);
INSERT INTO "label" VALUES(7,'(R)-limonene',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'94e045756f6dd3d2f9de1d89','{"hints": ["XMGQYMWWDOXHJM-UHFFFAOYSA-N", "XMGQYMWWDOXHJM-JTQLQIEISA-N", "XMGQYMWWDOXHJM-SNVBAGLBSA-N", "5989-27-5"], "skeletons": ["XMGQYMWWDOXHJM"], "simple": true, "facts": {"inchi": "InChI=1S/C10H16/c1-8(2)10-6-4-9(3)5-7-10/h4,10H,1,5-7H2,2-3H3/t10-/m0/s1", "inchikey": "XMGQYMWWDOXHJM-JTQLQIEISA-N", "smiles": "C=C(C)[C@H]1CC=C(C)CC1", "formula": "C10H16", "exact_mass": 136.125201, "cas": "5989-27-5"}, "looked_up": true}',0,NULL,7);
INSERT INTO "label" VALUES(8,'limonene',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'0a6ce470d0e09242bba28721','{"hints": ["XMGQYMWWDOXHJM-UHFFFAOYSA-N", "138-86-3"], "skeletons": ["XMGQYMWWDOXHJM"], "simple": true, "facts": {"inchi": "InChI=1S/C10H16/c1-8(2)10-6-4-9(3)5-7-10/h4,10H,1,5-7H2,2-3H3", "inchikey": "XMGQYMWWDOXHJM-UHFFFAOYSA-N", "smiles": "C=C(C)C1CC=C(C)CC1", "formula": "C10H16", "exact_mass": 136.125201, "cas": "138-86-3"}, "looked_up": true}',0,NULL,8);
INSERT INTO "label" VALUES(9,'geraniol',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'cda890f97e3cd699c3614003','{"hints": ["106-24-1"], "skeletons": ["GLZPCOQZEFWAFX"], "facts": {"inchi": "InChI=1S/C10H18O/c1-9(2)5-4-6-10(3)7-8-11/h5,7,11H,4,6,8H2,1-3H3", "inchikey": "GLZPCOQZEFWAFX-UHFFFAOYSA-N", "smiles": "CC(C)=CCCC(C)=CCO", "formula": "C10H18O", "exact_mass": 154.135765, "cas": "106-24-1"}, "looked_up": true}',1,NULL,9);
INSERT INTO "label" VALUES(10,'α-pinene',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'88d90475173f8d99598a0351','{"hints": ["GRWFGVWFFZKLTI-UHFFFAOYSA-N", "80-56-8"], "skeletons": ["GRWFGVWFFZKLTI"], "simple": true, "facts": {"inchi": "InChI=1S/C10H16/c1-7-4-5-8-6-9(7)10(8,2)3/h4,8-9H,5-6H2,1-3H3", "inchikey": "GRWFGVWFFZKLTI-UHFFFAOYSA-N", "smiles": "CC1=CCC2CC1C2(C)C", "formula": "C10H16", "exact_mass": 136.125201, "cas": "80-56-8"}, "looked_up": true}',0,NULL,10);
INSERT INTO "label" VALUES(11,'unknown',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,2,NULL,'257ed0821de9b82799f4cd62',NULL,0,NULL,11);
INSERT INTO "label" VALUES(12,'Valine, 2TMS',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'0970671f743d4a27ab5f2903','{"hints": ["KZSNJWFQEVHDMF-UHFFFAOYSA-N"], "skeletons": ["KZSNJWFQEVHDMF"], "simple": true, "facts": {"inchi": "InChI=1S/C5H11NO2/c1-3(2)4(6)5(7)8/h3-4H,6H2,1-2H3,(H,7,8)", "inchikey": "KZSNJWFQEVHDMF-UHFFFAOYSA-N", "smiles": "CC(C)C(N)C(=O)O", "formula": "C5H11NO2", "exact_mass": 117.078979, "cas": null}, "looked_up": true}',0,NULL,12);
INSERT INTO "label" VALUES(14,'neral',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'7b9985e8e4431c706b4c566a','{"hints": ["WTEVQBCEXWBHNA-YFHOEESVSA-N", "106-26-3"], "skeletons": ["WTEVQBCEXWBHNA"], "facts": {"inchi": "InChI=1S/C10H16O/c1-9(2)5-4-6-10(3)7-8-11/h5,7-8H,4,6H2,1-3H3/b10-7-", "inchikey": "WTEVQBCEXWBHNA-YFHOEESVSA-N", "smiles": "CC(C)=CCC/C(C)=C\\C=O", "formula": "C10H16O", "exact_mass": 152.120115, "cas": "106-26-3"}, "looked_up": true}',0,NULL,14);
CREATE TABLE ladder (
	id INTEGER NOT NULL,
	import_id INTEGER NOT NULL,
	source_id INTEGER NOT NULL,
	method_id INTEGER NOT NULL,
	name VARCHAR NOT NULL,
	scale VARCHAR NOT NULL,
	acquired_at VARCHAR,
	position FLOAT,
	CONSTRAINT pk_ladder PRIMARY KEY (id),
	CONSTRAINT fk_ladder_import_id FOREIGN KEY(import_id) REFERENCES import (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_ladder_method_id FOREIGN KEY(method_id) REFERENCES method (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_ladder_source_id FOREIGN KEY(source_id) REFERENCES source (id) DEFERRABLE INITIALLY DEFERRED
);
INSERT INTO "ladder" VALUES(1,2,1,1,'ladder.csv','alkane','2026-01-12',NULL);
INSERT INTO "ladder" VALUES(2,4,1,2,'iso-ladder.csv','alkane',NULL,NULL);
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
	purity FLOAT,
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
INSERT INTO "measurement" VALUES(1,1,1,1,'alkane','programmed',1050.0,'used','calculated',0,1,1,1,NULL,2,1,1,1.04545454545454549592e+03,1,1,7.0,NULL,NULL,NULL,NULL,1.1,NULL,NULL);
INSERT INTO "measurement" VALUES(2,2,1,1,'alkane','programmed',1150.0,'used','calculated',0,2,1,1,NULL,3,1,1,1.1423076923076923776e+03,2,1,8.75,NULL,NULL,NULL,NULL,2.5,NULL,NULL);
INSERT INTO "measurement" VALUES(3,3,1,1,'alkane','programmed',1250.0,'used','calculated',0,3,1,1,NULL,4,1,1,1250.0,3,1,10.2,NULL,NULL,NULL,NULL,1.0,NULL,NULL);
INSERT INTO "measurement" VALUES(4,1,1,2,'alkane','isothermal',1.05849625007211557204e+03,'used','calculated',0,1,NULL,3,NULL,2,2,2,1.05849625007211557204e+03,1,2,7.0,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(5,4,2,3,'alkane','programmed',1031.0,'used','given',0,4,NULL,5,NULL,2,NULL,NULL,1031.0,4,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(6,4,3,4,'alkane','programmed',1033.0,'used','given',0,5,NULL,5,NULL,3,NULL,NULL,1033.0,5,4,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(8,8,2,3,'alkane','programmed',1029.0,'used','given',0,7,NULL,5,NULL,5,NULL,NULL,1029.0,7,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(9,8,3,3,'alkane','programmed',1130.0,'excluded','given',0,8,3,5,NULL,6,NULL,NULL,1130.0,8,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(10,14,2,3,'alkane','programmed',1240.0,'used','given',0,14,4,5,NULL,7,NULL,NULL,1240.0,9,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(11,10,2,5,'alkane','programmed',1025.0,'used','given',0,10,5,5,NULL,8,NULL,NULL,1025.0,10,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(12,11,2,3,'alkane','programmed',1400.0,'used','given',0,11,NULL,5,NULL,9,NULL,NULL,1400.0,11,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "measurement" VALUES(13,12,2,3,'alkane','programmed',1208.0,'used','given',0,12,NULL,6,NULL,1,NULL,NULL,1208.0,12,3,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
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
	instrument VARCHAR,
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
INSERT INTO "method" VALUES(1,'Lab A on OurCol',1,'programmed',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "method" VALUES(2,'Lab A on DB-1, isothermal',2,'isothermal',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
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
	extrapolate BOOLEAN NOT NULL,
	CONSTRAINT pk_run PRIMARY KEY (id),
	CONSTRAINT ck_run_formula CHECK (formula = 'linear' OR formula = 'kovats' OR formula = 'spline'),
	CONSTRAINT fk_run_import_id FOREIGN KEY(import_id) REFERENCES import (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_run_ladder_after_id FOREIGN KEY(ladder_after_id) REFERENCES ladder (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_run_ladder_id FOREIGN KEY(ladder_id) REFERENCES ladder (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_run_method_id FOREIGN KEY(method_id) REFERENCES method (id) DEFERRABLE INITIALLY DEFERRED,
	CONSTRAINT fk_run_source_id FOREIGN KEY(source_id) REFERENCES source (id) DEFERRABLE INITIALLY DEFERRED
);
INSERT INTO "run" VALUES(1,1,1,1,'run','2026-01-12','2026-01-12',NULL,NULL,1,NULL,NULL,'linear',NULL,0,0);
INSERT INTO "run" VALUES(2,3,1,2,'iso','ladder 2',NULL,NULL,NULL,2,NULL,NULL,'kovats',1.0,0,0);
CREATE TABLE setting (
	"key" VARCHAR NOT NULL,
	value VARCHAR NOT NULL,
	CONSTRAINT pk_setting PRIMARY KEY ("key")
);
INSERT INTO "setting" VALUES('about','{"name": "Made-up library", "licence": "MIT"}');
INSERT INTO "setting" VALUES('last_flag','2');
INSERT INTO "setting" VALUES('policy','{"centre": "median", "window": 8, "sd": null}');
INSERT INTO "setting" VALUES('models','{}');
INSERT INTO "setting" VALUES('consensus','"current"');
INSERT INTO "setting" VALUES('seal.decision','"bae9f7f1e3b8b73509d374237ece4632ff8cd66a903b3a879c3a2ba8cd7348f5"');
INSERT INTO "setting" VALUES('seal.import','"2a60719eeb898c766b394f215f005a152866c080ac3d10bf0405cd473eb776c7"');
INSERT INTO "setting" VALUES('release','{"version": "1.0", "published_at": "2026-12-20T05:14:13Z", "downloads": ["consensus.csv", "measurements.csv", "5-phenyl-alkane-programmed.msp", "dimethyl-alkane-isothermal.msp", "wax-alkane-programmed.msp"]}');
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
CREATE TABLE source_effect (
	source_id INTEGER NOT NULL,
	phase_family VARCHAR NOT NULL,
	scale VARCHAR NOT NULL,
	regime VARCHAR NOT NULL,
	bias FLOAT NOT NULL,
	sd FLOAT NOT NULL,
	n_analytes INTEGER NOT NULL,
	CONSTRAINT pk_source_effect PRIMARY KEY (source_id, phase_family, scale, regime),
	CONSTRAINT fk_source_effect_source_id FOREIGN KEY(source_id) REFERENCES source (id) ON DELETE CASCADE
);
INSERT INTO "source_effect" VALUES(1,'5% phenyl','alkane','programmed',0.0,2.0,3);
INSERT INTO "source_effect" VALUES(2,'5% phenyl','alkane','programmed',0.0,2.0,5);
INSERT INTO "source_effect" VALUES(3,'5% phenyl','alkane','programmed',0.0,2.0,1);
INSERT INTO "source_effect" VALUES(1,'dimethyl','alkane','isothermal',0.0,2.0,1);
INSERT INTO "source_effect" VALUES(2,'wax','alkane','programmed',0.0,2.0,1);
CREATE TABLE source_value (
	analyte_id INTEGER NOT NULL,
	phase_family VARCHAR NOT NULL,
	scale VARCHAR NOT NULL,
	regime VARCHAR NOT NULL,
	source_id INTEGER NOT NULL,
	ri FLOAT NOT NULL,
	n INTEGER NOT NULL,
	expected_ri FLOAT NOT NULL,
	tolerance FLOAT NOT NULL,
	CONSTRAINT pk_source_value PRIMARY KEY (analyte_id, phase_family, scale, regime, source_id),
	CONSTRAINT fk_source_value_analyte_id FOREIGN KEY(analyte_id) REFERENCES analyte (id) ON DELETE CASCADE,
	CONSTRAINT fk_source_value_source_id FOREIGN KEY(source_id) REFERENCES source (id) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "source_value" VALUES(1,'5% phenyl','alkane','programmed',1,1050.0,1,1050.0,8.0);
INSERT INTO "source_value" VALUES(1,'dimethyl','alkane','isothermal',1,1058.5,1,1058.5,8.0);
INSERT INTO "source_value" VALUES(2,'5% phenyl','alkane','programmed',1,1150.0,1,1150.0,8.0);
INSERT INTO "source_value" VALUES(3,'5% phenyl','alkane','programmed',1,1250.0,1,1250.0,8.0);
INSERT INTO "source_value" VALUES(4,'5% phenyl','alkane','programmed',2,1031.0,1,1031.0,8.0);
INSERT INTO "source_value" VALUES(4,'5% phenyl','alkane','programmed',3,1033.0,1,1033.0,8.0);
INSERT INTO "source_value" VALUES(8,'5% phenyl','alkane','programmed',2,1029.0,1,1029.0,8.0);
INSERT INTO "source_value" VALUES(10,'wax','alkane','programmed',2,1025.0,1,1025.0,8.0);
INSERT INTO "source_value" VALUES(11,'5% phenyl','alkane','programmed',2,1400.0,1,1400.0,8.0);
INSERT INTO "source_value" VALUES(12,'5% phenyl','alkane','programmed',2,1208.0,1,1208.0,8.0);
INSERT INTO "source_value" VALUES(14,'5% phenyl','alkane','programmed',2,1240.0,1,1240.0,8.0);
CREATE TABLE spectrum (
	measurement_id INTEGER NOT NULL,
	peaks VARCHAR NOT NULL,
	CONSTRAINT pk_spectrum PRIMARY KEY (measurement_id),
	CONSTRAINT fk_spectrum_measurement_id FOREIGN KEY(measurement_id) REFERENCES measurement (id) ON DELETE CASCADE
);
INSERT INTO "spectrum" VALUES(13,'73:999 144:800');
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
INSERT INTO "synonym" VALUES(3,'nerol','name','nerol');
INSERT INTO "synonym" VALUES(3,'GLZPCOQZEFWAFX-UHFFFAOYSA-N','inchikey','GLZPCOQZEFWAFX');
INSERT INTO "synonym" VALUES(3,'106-25-2','cas','106-25-2');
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
INSERT INTO "synonym" VALUES(4,'eucalyptol','name','1,8,cineol');
INSERT INTO "synonym" VALUES(4,'1,8-cineole','name','1,8,cineol');
INSERT INTO "synonym" VALUES(4,'WEEGYLXZBRQIMU-UHFFFAOYSA-N','inchikey','WEEGYLXZBRQIMU');
INSERT INTO "synonym" VALUES(4,'470-82-6','cas','470-82-6');
CREATE INDEX ix_import_sha256 ON import (sha256);
CREATE INDEX ix_analyte_compound_id ON analyte (compound_id);
CREATE INDEX ix_analyte_pool_id ON analyte (pool_id);
CREATE INDEX ix_synonym_key ON synonym ("key");
CREATE INDEX ix_candidate_widest ON candidate (phase_family, scale, regime, tolerance);
CREATE INDEX ix_candidate_window ON candidate (phase_family, scale, regime, ri);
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
CREATE VIEW retention_indices AS
SELECT k.analyte_id, k.name, k.ri, k.tolerance, k.n, k.n_sources, k.grade, k.phase_family,
       (SELECT MIN(phase_class) FROM phase WHERE family = k.phase_family) AS phase_class, k.scale, k.regime,
       k.derivative, a.peak_label, k.cas, k.formula, k.exact_mass, k.inchikey, c.inchi, c.smiles,
       v.median, v.mad, v.mean, v.sd, v.minimum, v.maximum, v.uncertainty, v.sd_within, v.sd_between, k.compound_id
FROM candidate k
JOIN consensus v ON v.analyte_id = k.analyte_id AND v.phase_family = k.phase_family AND v.scale = k.scale
     AND v.regime = k.regime
JOIN analyte a ON a.id = k.analyte_id
JOIN compound c ON c.id = k.compound_id;
CREATE VIEW measured_values AS
SELECT e.measurement_id, e.analyte_id, e.name, e.source, e.phase, e.phase_family, e.scale, e.ri, e.status, e.regime,
       e.origin, e.extrapolated, e.derivative, e.peak_label, c.cas, c.inchikey, e.name_as_typed, e.rt_min, e.rt2_s,
       e.method, e.run, e.acquired_at, e.ladder, e.ri_formula, e.file, e.line
FROM (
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
) e JOIN compound c ON c.id = e.compound_id
WHERE e.status <> 'withdrawn';
CREATE VIRTUAL TABLE candidate_fts USING FTS5 (name, cas, inchikey, formula, content="candidate");
INSERT INTO candidate_fts (candidate_fts) VALUES ('rebuild');
CREATE VIRTUAL TABLE compound_fts USING FTS5 (name, cas, inchikey, formula, content="compound");
INSERT INTO compound_fts (compound_fts) VALUES ('rebuild');
CREATE VIRTUAL TABLE synonym_fts USING FTS5 (text, content="synonym");
INSERT INTO synonym_fts (synonym_fts) VALUES ('rebuild');
COMMIT;
