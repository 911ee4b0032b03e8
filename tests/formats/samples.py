"""A small made-up file in each format."""

SHIMADZU = """\
[Header]
Data File Name,C:\\data\\oil.qgd
Output Date,12/30/2024

[Sample Information]
Analyzed by,Analyst
Analyzed,3/4/2024 2:05:00 PM

[MC Peak Table]
# of Peaks,3
Mass,TIC
Peak#,Ret.Time,Proc.From,Proc.To,Mass,Area,Height,A/H,Conc.,Mark,Name,Ret. Index
1,5.312,5.2,5.4,TIC,1000,500,2.0,10.0,   ,alpha-Pinene,933
2,7.250,7.2,7.3,TIC,2000,900,2.2,20.0, V ,1,8-Cineole,1031
3,9.100,9.0,9.2,TIC,300,100,3.0,3.0,   ,,0

[MS Similarity Search Results for Spectrum Process Table]
# of Spectrum,3
Spectrum#,Hit #,SI,CAS #,Name,Mol.Weight,Mol.Form,Retention Index,Library Name
1,1,96,80 - 56 - 8,alpha-Pinene $$ 2-Pinene $$,136,C10H16,948,own.lib
2,1,91,470 - 82 - 6,1,8-Cineole $$ Eucalyptol $$,154,C10H18O,1059,own.lib
"""

LABSOLUTIONS = """\
[Header]
Data File Name\tC:\\data\\oil.gcd

[Peak Table(Ch1)]
# of Peaks\t1
Peak#\tR.Time\tArea\tName
1\t5.312\t1000\talpha-Pinene

[Compound Results(Ch1)]
# of IDs\t2
ID#\tName\tR.Time\tArea
1\talpha-Pinene\t5.312\t1000
2\tLinalool\t0.000\t0

[Peak Table(Ch2)]
# of Peaks\t1
Peak#\tR.Time\tArea\tName
1\t8.400\t900\talpha-Pinene
"""

CHEMSTATION_RESULTS = """\
[contents]
count=2
Name=,D:\\data\\oil.D
1=,INT TIC: oil.D\\data.ms
2=,PBM Apex
[INT TIC: oil.D\\data.ms]
Time=,Thu Jun 06 16:31:17 2024
Header=,"Peak","R.T.","First","Max","Last","PK  TY","Height","Area","Pct Max","Pct Total"
1=,  1,  5.312,  855, 860, 875,"  M ",500, 1000,50.00, 30.3
2=,  2,  7.250,  899, 903, 913,"  M ",900,  2000, 100.00, 60.6
3=,  3,  9.100, 1570,1572,1575,"  M3",   100,    300,  15.00,  9.1
[PBM Apex]
Time=,Thu Jun 06 16:31:20 2024
Header=,"PK","RT","Area Pct","Library/ID","Ref","CAS","Qual"
1=,  1,  7.2491, 60.6,"1,8-Cineole $$ Eucalyptol",25509,"000470-82-6", 98
2=,  2,  9.1003,  9.1,"An ester",1234,"1000132-10-6", 43
"""

CHEMSTATION_REPORT = """\
Data File C:\\CHEM32\\1\\DATA\\001F0101.D
=====================================================================
Acq. Operator   : Analyst                        Seq. Line :   4
Injection Date  : 24-Jul-23, 21:37:10                  Inj :   1
=====================================================================
                       External Standard Report
=====================================================================
Signal 1: FID1 A,

RetTime  Type     Area     Amt/Area    Amount   Grp   Name
 [min]          [pA*s]                [ng/ul]
-------|------|----------|----------|----------|--|------------------
  5.312 BB    1000.00000 1.00000e-2   10.00000    alpha-Pinene
  6.000              -          -          -      Camphene

Instrument 1 7/24/2023 9:49:13 PM Analyst                Page 1 of 2
Data File C:\\CHEM32\\1\\DATA\\001F0101.D

RetTime  Type     Area     Amt/Area    Amount   Grp   Name
 [min]          [pA*s]                [ng/ul]
-------|------|----------|----------|----------|--|------------------
  7.250 BB S   2.00000e3 1.00000e-2   20.00000    1,8-Cineole (eucalyptol), pure

Totals :                              30.00000
"""

CHEMSTATION_CSV = '1,5.312,"BB S",0.04,1000,500,33.3\n2,7.25,"VB  ",0.04,2e3,900,66.7\n'

CHEMSTATION_HITS = """\
Data File: oil.D

Compound number (#),RT (min),Scan number (#),Area (Ab*s),Hit Number,Hit Name,Quality,CAS Number
1,5.312,860,1000,1,.alpha.-Pinene,96,000080-56-8
,,,,2,3-Carene,91,013466-78-9
2,9.1,1572,300,1,An ester,43,1000132-10-6
"""

RTERES = """\
  Data File : oil.D
  Acq On    : 11 Nov 2006  19:38
  Operator  :
 peak  R.T. first  max last  PK   peak      corr.   corr.    % of
   #   min   scan scan scan  TY  height     area    % max.   total
 ---  ----- ----- ---- ---- ---  -------   -------  ------  -------
  1   5.312   523  547  588 BV 3     500      1000  50.00%  33.333%
  2   7.250 16538 16573 16608 rVB    900      2000 100.00%  66.667%
"""

QUANTITATION = """\
                      Quantitation Report    (Not Reviewed)

  Data Path : D:\\data\\
  Data File : oil.D
  Acq On    : 11 Nov 2006  19:38

          Compound                   R.T. QIon  Response  Conc Units Dev(Min)
   --------------------------------------------------------------------------
   Internal Standards
     1) 1,4 Dibromobenzene          5.312  236     1000    20.00 ppb     -0.02

   Target Compounds                                                   Qvalue
     2) Camphene                    0.000             0      N.D.
     3) Myrcene                     6.100   93       12      N.D.
     4) 1,8-Cineole                 7.250   43     2000m   62.38 ppb  #    74
   --------------------------------------------------------------------------
"""

BATCH_BY_SAMPLE = """\
Sample,,,,Limonene Method,Limonene Results,,Qualifier (93.0) Results,,Nonanal Results,
,Name,Data File,Acq. Date-Time,RT,RT,Resp.,RT,Area,RT,Resp.
,Rose,a.D,3/14/2024 2:05 PM,7.4,7.412,1000,7.41,5,9.202,30
!,Rose,b.D,3/14/2024 3:05 PM,7.4,7.415,1100,7.41,6,,
"""

BATCH_BY_COMPOUND = """\
Compound Method,,Rose,,Rose,,Qualifier 1 Results,Rose,,Rose,,Qualifier 1 Results
Name,RT,Data File,Acq. Date-Time,RT,Area,RT,Data File,Acq. Date-Time,RT,Area,RT
Limonene,7.4,a.D,3/14/2024 2:05 PM,7.412,1000,7.41,b.D,3/14/2024 3:05 PM,7.415,1100,7.41
Nonanal,9.2,a.D,3/14/2024 2:05 PM,9.202,30,9.2,b.D,3/14/2024 3:05 PM,,,
"""

MASSHUNTER = """\
#Peaks: + TIC Scan - a.D (a.D)
#
Peak,Center X,Area,Height
1,5.312,1000,500,
#Peaks: + TIC Scan - b.D (b.D)
#
Peak,Center X,Area,Height
1,7.25,2000,900,
"""

UNKNOWNS = """\
Component RT,Compound Name,CAS#,Match Factor,Component RI,Library RI,Delta RI,Sample Name,File Name
5.312,alpha-Pinene,80-56-8,96.5,933,948,15,oil,a.D
5.315,alpha-Pinene,80-56-8,95.0,934,948,14,oil,b.D
"""

CHROMATOF = """\
Name,1st Dimension Time (s),2nd Dimension Time (s),Lib. RI,Similarity,Purity
Benzaldehyde,540,2.81,962 ± 3(413),850,0.2
"""

CHROMELEON = """\
Injection Details
Injection Name:\t\tMix 1\t\tRun Time (min):\t30
Injection Date/Time:\t\t15/Mar/24 10:31

No.\tPeak Name\tRetention Time\tArea\tHeight\tSI
\t\tmin\tcounts*min\tcounts\t
\t\tTIC\tTIC\tTIC\tTIC
1\tLimonene\t7.41\t1200.5\t300\t912
n.a.\tLinalool\tn.a.\tn.a.\tn.a.\tn.a.
Total:\t\t\t1200.5\t300
"""

AMDIS_REPORT = """\
FileName\tCAS\tName\tRT\tRI\tPurity\tScan\tExpec. RT\tRI-RI(lib)\tNet\t(m/z)
C:\\a.FIN\t80-56-8\t? alpha-Pinene\t5.312\t933.0\t60%\t96\t5.4\t1.0\t69\t93
C:\\b.FIN\tLIB-N1001\tAn ester\t9.1\t1100.0\t90%\t300\t9.2\t-2.0\t90\t43
"""

ELU = """\
NAME: |SC86|CN1|PC16|RT5.3120|IS900|XN1000|RI933.3|OR1
RE
0 808 1259
NUM PEAKS: 3
(41,203 )(43,999 )(13,14 N0.3)

NAME: |SC106|CN2|PC98|RT7.2500|IS2000|XN2000|OR1
NUM PEAKS: 1
(93,999 )
"""

MSDIAL_ALIGNMENT = """\
\t\t\t\tClass\t1
\t\t\t\tBatch ID\t1
Alignment ID\tAverage Rt(min)\tAverage RI\tMetabolite name\tReference RI\toil
0\t5.312\t-1\talpha-Pinene__136.1252\t948\t1000
"""

MZMINE_FEATURES = "row ID,row m/z,row retention time,oil.mzML Peak area,\n1,93.07,7.41,1200.5,\n"

GNPS_HITS = "#Scan#\tCompound_Name\tMQScore\tRT_Query\n7\tDecane\t0.91\t120\n7\tUndecane\t0.8\t120\n"

MSP = """\
Name: Linalool
Synon: Linalol
CAS#: 78-70-6; NIST#: 123
Retention_index: SemiStdNP=1099/2/500 StdPolar=1547/7/400
Num Peaks: 2
71 999; 93 750;

NAME: Limonene
RETENTIONTIME: 7.41
Comments: "retention index=1030.5" "column=DB-5"
Num Peaks: 2
68\t999\t"C5H8"
93\t600\t"C7H9"
"""

MSL = "NAME:Caffeine\nFORM:C8H10N4O2\nCASNO:58082\nRI:1820.0\nRT:12.345\nNUM PEAKS:  2\n(109  700) (194 1000)\n"

MASSBANK = """\
ACCESSION: MSBNK-Some_Lab-AB000001
RECORD_TITLE: Valine; GC-EI-TOF; MS; 2 TMS; BP:144
LICENSE: CC BY
CH$NAME: Valine
CH$NAME: Val
CH$LINK: CAS 72-18-4
AC$CHROMATOGRAPHY: COLUMN_NAME DB-5
AC$CHROMATOGRAPHY: RETENTION_INDEX 1208.5
AC$CHROMATOGRAPHY: RETENTION_TIME 420 sec
PK$NUM_PEAK: 2
PK$PEAK: m/z int. rel.int.
  73 800 799
  144 1000 999
//
"""

SDF = """\
Ethanol
  drawn

  3  2  0  0  0  0  0  0  0  0999 V2000
    0.0000    0.0000    0.0000 C   0  0  0  0  0  0  0  0  0  0  0  0
    1.2990    0.7500    0.0000 C   0  0  0  0  0  0  0  0  0  0  0  0
    2.5981    0.0000    0.0000 O   0  0  0  0  0  0  0  0  0  0  0  0
  1  2  1  0
  2  3  1  0
M  END
> <RI>
932

> <phase>
DB-Wax

> <MASS SPECTRAL PEAKS>
31 999
45 510

$$$$



  0  0  0  0  0  0  0  0  0  0999 V2000
M  END
>  <NAME>  (2)
Linalool

>  <SYNONYMS>
Linalol
Linalyl alcohol

>  <EXPERIMENTAL RI MEDIAN/DEVIATION/#DATA>
SemiStdNP=1099/2/500 StdPolar=1547/7/400

>  <ESTIMATED KOVATS RI>
1082

$$$$
"""

JCAMP = """\
##TITLE=Linalyl
 acetate
##CAS REGISTRY NO=115-95-7
##MOLFORM=C12 H20 O2
##RI=1254
##XYDATA=(XY..XY)
43,700 93,999
##END=
"""

CAL = "#COLUMN_NAME=DB-5\n6.000 1000.0 100 981 n Decane\n8.000 1100.0 100 937 Undecane\n"
DICTIONARY = "Num\tRT(min)\n10\t6.0\n11\t8.0\n"
MZMINE_LADDER = "Carbon #,RT\n10,6.0\n11,8.0\n"
WIDE = "date,C10,C11,C12\n2024-03-15,6.0,8.0,9.5\n2024-03-15,5.8,NA,9.3\n"
HEADLESS = "C10 6.0\nC11 8.0\nC12 9.5\n"
TABLE = 'source;compound;RI (DB-5);RI (DB-Wax);date\nLab;"1,8-Cineole";1031,5;1213;31.01.2024\nLab;Linalool;1099;;\n'
CALCULATED = "name,rt_min,ri,flags,origin,Name,R.T. (s),Retention Index\nx,9.0,1350,after,extrapolated,x,540,1333\n"

MGF = "BEGIN IONS\nNAME=linalool\nRTINSECONDS=420\nRETENTION_INDEX=1100\n71 999\n93 750\nEND IONS\n"

ALL = {name: text for name, text in globals().items() if name.isupper()}
