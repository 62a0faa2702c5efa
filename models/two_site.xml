<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="two_site" name="Two-site phosphorylation" substanceUnits="substance" timeUnits="second" volumeUnits="litre" extentUnits="extent">
    <notes>
      <p xmlns="http://www.w3.org/1999/xhtml">A kinase and a phosphatase each act on two sites of a protein, one site at a time. Each is held up by the form on which it starts, which makes a switch. The constants are illustrative.</p>
    </notes>
    <listOfUnitDefinitions>
      <unitDefinition id="substance">
        <listOfUnits>
          <unit kind="mole" exponent="1" scale="-9" multiplier="1"/>
        </listOfUnits>
      </unitDefinition>
      <unitDefinition id="extent">
        <listOfUnits>
          <unit kind="mole" exponent="1" scale="-9" multiplier="1"/>
        </listOfUnits>
      </unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="M" name="protein" compartment="cell" initialConcentration="400" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="Mp" name="one site on" compartment="cell" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="Mpp" name="both sites on" compartment="cell" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="kinase" value="40" constant="true"/>
      <parameter id="phosphatase" value="60" constant="true"/>
      <parameter id="k1" value="0.02" constant="true"/>
      <parameter id="Km1" value="40" constant="true"/>
      <parameter id="k2" value="10" constant="true"/>
      <parameter id="Km2" value="400" constant="true"/>
      <parameter id="k3" value="0.1" constant="true"/>
      <parameter id="Km3" value="25" constant="true"/>
      <parameter id="k4" value="0.5" constant="true"/>
      <parameter id="Km4" value="100" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="first_on" reversible="false">
        <listOfReactants>
          <speciesReference species="M" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="Mp" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <divide/>
              <apply>
                <divide/>
                <apply>
                  <times/>
                  <ci> cell </ci>
                  <ci> k1 </ci>
                  <ci> kinase </ci>
                  <ci> M </ci>
                </apply>
                <ci> Km1 </ci>
              </apply>
              <apply>
                <plus/>
                <cn type="integer"> 1 </cn>
                <apply>
                  <divide/>
                  <ci> M </ci>
                  <ci> Km1 </ci>
                </apply>
                <apply>
                  <divide/>
                  <ci> Mp </ci>
                  <ci> Km2 </ci>
                </apply>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="second_on" reversible="false">
        <listOfReactants>
          <speciesReference species="Mp" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="Mpp" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <listOfModifiers>
          <modifierSpeciesReference species="M"/>
        </listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <divide/>
              <apply>
                <divide/>
                <apply>
                  <times/>
                  <ci> cell </ci>
                  <ci> k2 </ci>
                  <ci> kinase </ci>
                  <ci> Mp </ci>
                </apply>
                <ci> Km2 </ci>
              </apply>
              <apply>
                <plus/>
                <cn type="integer"> 1 </cn>
                <apply>
                  <divide/>
                  <ci> M </ci>
                  <ci> Km1 </ci>
                </apply>
                <apply>
                  <divide/>
                  <ci> Mp </ci>
                  <ci> Km2 </ci>
                </apply>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="second_off" reversible="false">
        <listOfReactants>
          <speciesReference species="Mpp" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="Mp" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <divide/>
              <apply>
                <divide/>
                <apply>
                  <times/>
                  <ci> cell </ci>
                  <ci> k3 </ci>
                  <ci> phosphatase </ci>
                  <ci> Mpp </ci>
                </apply>
                <ci> Km3 </ci>
              </apply>
              <apply>
                <plus/>
                <cn type="integer"> 1 </cn>
                <apply>
                  <divide/>
                  <ci> Mpp </ci>
                  <ci> Km3 </ci>
                </apply>
                <apply>
                  <divide/>
                  <ci> Mp </ci>
                  <ci> Km4 </ci>
                </apply>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="first_off" reversible="false">
        <listOfReactants>
          <speciesReference species="Mp" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="M" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <listOfModifiers>
          <modifierSpeciesReference species="Mpp"/>
        </listOfModifiers>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <divide/>
              <apply>
                <divide/>
                <apply>
                  <times/>
                  <ci> cell </ci>
                  <ci> k4 </ci>
                  <ci> phosphatase </ci>
                  <ci> Mp </ci>
                </apply>
                <ci> Km4 </ci>
              </apply>
              <apply>
                <plus/>
                <cn type="integer"> 1 </cn>
                <apply>
                  <divide/>
                  <ci> Mpp </ci>
                  <ci> Km3 </ci>
                </apply>
                <apply>
                  <divide/>
                  <ci> Mp </ci>
                  <ci> Km4 </ci>
                </apply>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
