<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <notes>
    <body xmlns="http://www.w3.org/1999/xhtml">
      <p>The initial values are a steady state, found by steadystate 0.1.0.</p>
    </body>
  </notes>
  <model id="transport" name="Transport between compartments">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
        <p>A solute crosses between volumes of 4 and 1. Its amount, 4 outside + inside, is conserved, and inside/outside = k_in/k_out.</p>
      </body>
    </notes>
    <listOfCompartments>
      <compartment id="medium" spatialDimensions="3" size="4" constant="true"/>
      <compartment id="cell" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="outside" compartment="medium" initialConcentration="0.4" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="inside" compartment="cell" initialConcentration="2.4" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k_in" value="6" constant="true"/>
      <parameter id="k_out" value="1" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="carrier" reversible="true">
        <listOfReactants>
          <speciesReference species="outside" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="inside" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <minus/>
              <apply>
                <times/>
                <ci> k_in </ci>
                <ci> outside </ci>
              </apply>
              <apply>
                <times/>
                <ci> k_out </ci>
                <ci> inside </ci>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
