<library>
  <books>
    <book id="b1" year="1998"><title>Tides of the Inner Sea</title><author>Marta Oyelaran</author><price>24.50</price></book>
    <book id="b2" year="2004"><title>A Field Guide to Lichens</title><author>Tomas Brandvold</author><author>Ines Carvalho</author><price>41.00</price></book>
    <book id="b3" year="2011"><title>Bridges Without Mortar</title><author>Kenji Arakawa</author><price>58.90</price></book>
    <book id="b4" year="2016"><title>Salt &amp; Smoke</title><author>Ines Carvalho</author><price>18.00</price></book>
    <book id="b5" year="2021"><title>The Night Ferry</title><author>Marta Oyelaran</author><price>12.75</price></book>
  </books>
  <members>
    <member id="m1"><name>Ada Lindqvist</name><city>Umeå</city><loan book="b2" days="12"/><loan book="b5" days="40"/></member>
    <member id="m2"><name>Kenji Arakawa</name><city>Sendai</city><loan book="b1" days="3"/></member>
    <member id="m3"><name>Ines Carvalho</name><city>Porto</city><loan book="b3" days="35"/><loan book="b5" days="8"/></member>
    <member id="m4"><name>Rafiq Haddad</name><city>Porto</city></member>
  </members>
</library>
