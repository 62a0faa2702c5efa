<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="schloegl" name="Schloegl&apos;s bistable switch">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
        <p>dX/dt = k3 - k4 X + k1 X^2 - k2 X^3 = -(X - 1)(X - 2)(X - 3). From below 2 the model settles at 1, and from above at 3.</p>
      </body>
    </notes>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="X" compartment="cell" initialConcentration="0.5" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k1" value="6" constant="true"/>
      <parameter id="k2" value="1" constant="true"/>
      <parameter id="k3" value="6" constant="true"/>
      <parameter id="k4" value="11" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="autocatalysis" reversible="true">
        <listOfReactants>
          <speciesReference species="X" stoichiometry="2" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="X" stoichiometry="3" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> cell </ci>
              <apply>
                <minus/>
                <apply>
                  <times/>
                  <ci> k1 </ci>
                  <apply>
                    <power/>
                    <ci> X </ci>
                    <cn type="integer"> 2 </cn>
                  </apply>
                </apply>
                <apply>
                  <times/>
                  <ci> k2 </ci>
                  <apply>
                    <power/>
                    <ci> X </ci>
                    <cn type="integer"> 3 </cn>
                  </apply>
                </apply>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="exchange" reversible="true">
        <listOfProducts>
          <speciesReference species="X" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> cell </ci>
              <apply>
                <minus/>
                <ci> k3 </ci>
                <apply>
                  <times/>
                  <ci> k4 </ci>
                  <ci> X </ci>
                </apply>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
