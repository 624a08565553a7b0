<orders>
  <order task="A-101" origin="T1" destination="Duisburg" boxes="12" size="20" release="2027-03-15 06:00" due="2027-03-15 21:30"/>
</orders>
