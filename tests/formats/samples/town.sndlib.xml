<?xml version="1.0"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
<networkStructure>
<nodes>
 <node id="1"><coordinates><x>0</x><y>0</y></coordinates></node>
 <node id="2"><coordinates><x>1.5</x><y>1</y></coordinates></node>
 <node id="3"><coordinates><x>1.5</x><y>-1</y></coordinates></node>
 <node id="4"><coordinates><x>3</x><y>0</y></coordinates></node>
</nodes>
<links>
 <link id="L0"><source>1</source><target>2</target><routingCost>1.5</routingCost>
  <preInstalledModule><capacity>1250</capacity><cost>0</cost></preInstalledModule></link>
 <link id="L1"><source>1</source><target>3</target><routingCost>2</routingCost>
  <preInstalledModule><capacity>800.5</capacity><cost>0</cost></preInstalledModule></link>
 <link id="L2"><source>2</source><target>3</target><routingCost>0.25</routingCost>
  <preInstalledModule><capacity>400</capacity><cost>0</cost></preInstalledModule></link>
 <link id="L3"><source>2</source><target>4</target><routingCost>3</routingCost>
  <preInstalledModule><capacity>900</capacity><cost>0</cost></preInstalledModule></link>
 <link id="L4"><source>3</source><target>4</target><routingCost>1.125</routingCost>
  <preInstalledModule><capacity>1000</capacity><cost>0</cost></preInstalledModule></link>
 <link id="L5"><source>2</source><target>4</target><routingCost>1</routingCost>
  <preInstalledModule><capacity>0</capacity><cost>0</cost></preInstalledModule></link>
</links>
</networkStructure>
<demands>
 <demand id="D31"><source>1</source><target>3</target><demandValue>300.5</demandValue></demand>
 <demand id="D42"><source>2</source><target>4</target><demandValue>10</demandValue></demand>
 <demand id="D41"><source>1</source><target>4</target><demandValue>1200</demandValue></demand>
</demands>
</network>
