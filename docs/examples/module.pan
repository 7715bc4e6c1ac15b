PVObject_=pvModule
  Version=7.2

  PVObject_Commercial=pvCommercial
    Comment=Simulated: no real product
    Model=Example 200
  End of PVObject pvCommercial

  Technol=mtSiPoly
  NCelS=54
  NCelP=1
  GRef=1000
  TRef=25.0
  Isc=8.210
  Voc=32.90
  Imp=7.610
  Vmp=26.30
  muISC=3.18
  RShunt=330
  Rp_0=1300
  Rp_Exp=5.50
  RSerie=0.325
  Gamma=1.084
  muGamma=-0.0004
End of PVObject pvModule
