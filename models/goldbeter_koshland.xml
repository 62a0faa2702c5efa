<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="goldbeter_koshland" name="Goldbeter-Koshland switch">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
        <p>A kinase and a phosphatase, both saturated, act on one protein. The laws are Michaelis-Menten with no enzyme complexes, so the Goldbeter-Koshland function gives Wp exactly.</p>
      </body>
    </notes>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="W" name="protein" compartment="cell" initialConcentration="1" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="Wp" name="phosphorylated protein" compartment="cell" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="v1" value="1.1" constant="true"/>
      <parameter id="v2" value="1" constant="true"/>
      <parameter id="K1" value="0.05" constant="true"/>
      <parameter id="K2" value="0.05" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="kinase" reversible="false">
        <listOfReactants>
          <speciesReference species="W" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="Wp" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <divide/>
              <apply>
                <times/>
                <ci> cell </ci>
                <ci> v1 </ci>
                <ci> W </ci>
              </apply>
              <apply>
                <plus/>
                <ci> K1 </ci>
                <ci> W </ci>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="phosphatase" reversible="false">
        <listOfReactants>
          <speciesReference species="Wp" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="W" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <divide/>
              <apply>
                <times/>
                <ci> cell </ci>
                <ci> v2 </ci>
                <ci> Wp </ci>
              </apply>
              <apply>
                <plus/>
                <ci> K2 </ci>
                <ci> Wp </ci>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
